"""What kernels know of the extended profile's tools: which are on, their parameters, and their kernels."""

from functools import cache
from typing import Any

from vcodec.config.keys import keys_of
from vcodec.config.registry import FIELDS, PARAMETERS, SLICE_VALUES, TOOLS
from vcodec.jit import Int32, Ptr, Struct, array
from vcodec.jit.memory import is_reserved, struct_type


def with_room(count: int, step: int) -> int:
    """Round a count up, so that a new tool seldom moves the fields of structs, which would recompile most kernels."""
    return count + -count % step


FIELD_COUNT = with_room(len(FIELDS), 32)
SLICE_VALUE_COUNT = with_room(len(SLICE_VALUES) + 1, 128)
_ROOM = with_room(len(TOOLS) + 2, 16)


def field_name(name: str) -> str:
    """Return the name that a tool or a parameter has in a struct: its own, unless `Struct` has taken that."""
    return f"{name}_" if is_reserved(name) else name


@cache
def parameter_struct(tool: str) -> Any:
    """Return the struct class with a field for each key of a tool's `Parameters`: a number, a boolean or a word."""
    kinds = keys_of(TOOLS[tool].parameters)
    values = TOOLS[tool].parameter_values()
    fields = {field_name(key): Int32 if type(values[key][0]) is int else kind for key, (kind, _) in kinds.items()}
    return struct_type(__name__, f"{tool}_parameters", fields)


ToolParameters: Any = struct_type(
    __name__, "ToolParameters", {field_name(tool): parameter_struct(tool) for tool in TOOLS}
)
"""The parameters of each tool, under its name. Those of a tool that is off are zero."""


class CodingHooks(Struct):
    """For each hook that a tool's `coding.py` may attach to: the addresses of the tools' kernels, and then zero."""

    # See entropy/hooks.py
    code_luma_intra: Ptr[int] = array(_ROOM)
    code_chroma_intra: Ptr[int] = array(_ROOM)
    code_inter: Ptr[int] = array(_ROOM)
    forbid_ciip: Ptr[int] = array(_ROOM)
    # See coding/hooks.py
    prepare_intra: Ptr[int] = array(_ROOM)
    replace_intra: Ptr[int] = array(_ROOM)
    filter_intra: Ptr[int] = array(_ROOM)
    vary_merge_list: Ptr[int] = array(_ROOM)
    refine_motion: Ptr[int] = array(_ROOM)
    replace_predictors: Ptr[int] = array(_ROOM)
    replace_inter: Ptr[int] = array(_ROOM)
    finish_inter: Ptr[int] = array(_ROOM)
    expect_residual: Ptr[int] = array(_ROOM)
    replace_weighted_prediction: Ptr[int] = array(_ROOM)
    replace_ciip: Ptr[int] = array(_ROOM)
    mark_usage: Ptr[int] = array(_ROOM)
    count_fetches: Ptr[int] = array(_ROOM)
    # See compat/former.py
    replace_weighting: Ptr[int] = array(_ROOM)


class SearchHooks(Struct):
    """For each hook that a tool's `search.py` may attach to: the addresses of the tools' kernels, and then zero.

    See encoder/search/hooks.py.
    """

    search_luma_intra: Ptr[int] = array(_ROOM)
    search_chroma_intra: Ptr[int] = array(_ROOM)
    search_inter_variants: Ptr[int] = array(_ROOM)
    search_ciip: Ptr[int] = array(_ROOM)


class Extensions(Struct):
    """The extended tools of one sequence."""

    motion_reads_samples: bool  # a tool derives motion from samples, so the units before must be reconstructed first
    enabled: Ptr[bool] = array(with_room(len(TOOLS), 16))  # whether each tool is on, in the registry's order
    hooks: CodingHooks  # the kernels that the encoder and the decoder both call
    search_hooks: SearchHooks  # the kernels that only the encoder's search calls
    parameters: Ptr[Int32] = array(with_room(len(PARAMETERS), 128))  # the values in `tools`, by `parameter_index`
    tools: ToolParameters  # each tool's parameters, by name

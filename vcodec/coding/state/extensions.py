"""What kernels know of the extended profile's tools."""

from vcodec.config.registry import FIELDS, PARAMETERS, SLICE_VALUES, TOOLS
from vcodec.jit import Int32, Ptr, Struct, array


def with_room(count: int, step: int) -> int:
    """Round a count up, so that a new tool seldom moves the fields of structs, which would recompile most kernels."""
    return count + -count % step


FIELD_COUNT = with_room(len(FIELDS), 32)
SLICE_VALUE_COUNT = with_room(len(SLICE_VALUES) + 1, 128)
MOST_HOOKS = 24


class Extensions(Struct):
    """A parameter that is a number or a boolean has its value here, and a word its position in its `Literal`."""

    motion_reads_samples: bool  # so the motion of a unit can be derived only once those before it are reconstructed
    enabled: Ptr[bool] = array(with_room(len(TOOLS), 16))
    parameters: Ptr[Int32] = array(with_room(len(PARAMETERS), 128))
    kernels: Ptr[Ptr[int]] = array(
        MOST_HOOKS, with_room(len(TOOLS) + 1, 16)
    )  # for each hook, the tools' addresses and then zero

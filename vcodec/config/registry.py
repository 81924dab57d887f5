"""The registry of extended tools. Hooks run in its order, which is part of the format: a new tool goes last."""

from importlib import import_module

from vcodec.config.tool import Tool

NAMES = (
    "ipf",
    "ips",
    "ciip_variants",
    "graded_weights",
    "graded_slice_weights",
    "template_matching",
    "windowed_refinement",
)

TOOLS: dict[str, Tool] = {name: import_module(f"vcodec.extensions.{name}").TOOL for name in NAMES}

# Kernels keep the parameters, unit fields, contexts and slice values of all tools end to end, as listed here.
PARAMETERS = [(name, key) for name, tool in TOOLS.items() for key in tool.parameter_values()]
FIELDS = [(name, field) for name, tool in TOOLS.items() for field in tool.unit_fields]
CONTEXTS = [(name, context) for name, tool in TOOLS.items() for context in tool.contexts]
SLICE_VALUES = [name for name, tool in TOOLS.items() for _ in range(tool.slice_values)]


def parameter_index(tool: str, key: str) -> int:
    """Return where a parameter lies in `context.sps.extensions.parameters`, with a word as its position.

    Tools written for release 0.1.0 read them so. A new one uses `parameter_reader`.
    """
    return PARAMETERS.index((tool, key))


def field_index(tool: str, field: str) -> int:
    """Return where a field lies in `cu.extension`."""
    return FIELDS.index((tool, field))


def slice_value_index(tool: str) -> int:
    """Return where a tool's values start in `context.slice.extension`. Those that a header leaves out are zero."""
    return SLICE_VALUES.index(tool)

"""What kernels know of the extended profile's tools."""

from vcodec.extensions.registry import FIELDS, PARAMETERS, TOOLS
from vcodec.jit import Int32, Ptr, Struct, array

FIELD_COUNT = len(FIELDS)
MOST_HOOKS = 16


class Extensions(Struct):
    """A parameter that is a number or a boolean has its value here, and a word its position in its `Literal`."""

    enabled: Ptr[bool] = array(len(TOOLS))
    parameters: Ptr[Int32] = array(len(PARAMETERS))
    kernels: Ptr[Ptr[int]] = array(MOST_HOOKS, len(TOOLS) + 1)  # for each hook, the tools' addresses and then zero

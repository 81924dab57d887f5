"""How a tool's kernels read its parameters."""

from collections.abc import Callable
from typing import TypeVar

from vcodec.coding.state.context import Context
from vcodec.coding.state.extensions import field_name
from vcodec.config.registry import TOOLS
from vcodec.jit import inline

P = TypeVar("P")


def parameter_reader(tool: str, kind: type[P]) -> Callable[[Context], P]:
    """Return an inline helper that gives a tool's parameters by name: `parameters(context).weight`.

    `kind` is the tool's `Parameters`. The helper returns the struct made from it, which reads just as it does.
    """
    if kind is not TOOLS[tool].parameters:
        raise TypeError(f"{kind.__qualname__} is not the class of {tool}'s parameters")
    name = field_name(tool)

    @inline
    def parameters(context: Context) -> P:
        struct: P = getattr(context.sps.extensions.tools, name)
        return struct

    return parameters

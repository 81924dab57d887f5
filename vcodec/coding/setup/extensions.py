"""Loads the kernels of the tools that a stream turns on, and attaches them to their hooks."""

from collections.abc import Callable, Mapping
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from vcodec.coding.hooks import HOOKS, REFINE_MOTION, REPLACE_PREDICTORS, VARY_MERGE_LIST
from vcodec.coding.state.extensions import Extensions
from vcodec.coding.state.parameters import PictureParameters
from vcodec.config.registry import TOOLS, parameter_index
from vcodec.jit import address_of, link
from vcodec.syntax.extended import ExtensionHeader


def new_extensions(header: ExtensionHeader) -> Extensions:
    extensions = Extensions(enabled=[name in header.tools for name in TOOLS])
    for name, parameters in header.tools.items():
        for key, values in TOOLS[name].parameter_values().items():
            value = getattr(parameters, key)
            extensions.parameters[parameter_index(name, key)] = values.index(value) if isinstance(value, str) else value
    attach(extensions, "coding", HOOKS)
    motion_hooks = VARY_MERGE_LIST, REFINE_MOTION, REPLACE_PREDICTORS
    extensions.motion_reads_samples = any(extensions.kernels[hook][0] for hook in motion_hooks)
    return extensions


def loaded_files(extensions: Extensions, file: str) -> dict[str, Any]:
    """Return the module named `file` of each tool that is on and has one."""
    paths = {name: f"vcodec.extensions.{name}.{file}" for index, name in enumerate(TOOLS) if extensions.enabled[index]}
    return {name: import_module(path) for name, path in paths.items() if find_spec(path)}


def adjust_picture(extensions: Extensions, parameters: PictureParameters) -> None:
    """Let the tools change what a picture's headers have set. A tool's is plain Python, with the same signature."""
    for module in loaded_files(extensions, "coding").values():
        if hasattr(module, "adjust_picture"):
            module.adjust_picture(extensions, parameters)


def attach(extensions: Extensions, file: str, hooks: Mapping[int, Callable[..., Any]]) -> None:
    """Attach the kernels that bear a hook's name in the tools' `file`."""
    modules = list(loaded_files(extensions, file).values())
    found = {index: _kernels_for(hook, modules) for index, hook in hooks.items()}
    link(*(each for kernels in found.values() for each in kernels))
    for index, kernels in found.items():
        for position, each in enumerate(kernels):
            extensions.kernels[index][position] = address_of(each)


def _kernels_for(hook: Any, modules: list[Any]) -> list[Callable[..., Any]]:
    kernels = [getattr(module, hook.name) for module in modules if hasattr(module, hook.name)]
    for each in kernels:
        if each is hook or (getattr(each, "parameters", None), getattr(each, "result", None)) != (
            hook.parameters,
            hook.result,
        ):
            raise TypeError(f"{each} must be a tool's own @kernel with the signature {hook.signature}")
    return kernels

"""Loads the kernels of the tools that a stream turns on, and attaches them to their hooks."""

from collections.abc import Callable
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from vcodec.coding.hooks import HOOKS
from vcodec.coding.state.extensions import CodingHooks, Extensions, SearchHooks, field_name
from vcodec.coding.state.parameters import PictureParameters
from vcodec.config.registry import TOOLS, parameter_index
from vcodec.jit import address_of, link
from vcodec.syntax.extended import ExtensionHeader


def new_extensions(header: ExtensionHeader) -> Extensions:
    """Return the struct for the tools that `header` turns on, with their `coding.py` attached."""
    extensions = Extensions(enabled=[name in header.tools for name in TOOLS])
    for name, parameters in header.tools.items():
        for key, values in TOOLS[name].parameter_values().items():
            value = getattr(parameters, key)
            setattr(getattr(extensions.tools, field_name(name)), field_name(key), value)
            extensions.parameters[parameter_index(name, key)] = values.index(value) if isinstance(value, str) else value
    hooks = extensions.hooks
    attach(extensions, "coding", hooks)
    extensions.motion_reads_samples = any(
        kernels[0] for kernels in (hooks.vary_merge_list, hooks.refine_motion, hooks.replace_predictors)
    )
    return extensions


def loaded_files(extensions: Extensions, file: str) -> dict[str, Any]:
    """Return the module named `file` of each tool that is on and has one."""
    paths = {name: f"vcodec.extensions.{name}.{file}" for index, name in enumerate(TOOLS) if extensions.enabled[index]}
    return {name: import_module(path) for name, path in paths.items() if find_spec(path)}


def adjust_picture(extensions: Extensions, parameters: PictureParameters) -> None:
    """Let the tools change what a picture's headers have set.

    A tool does so with a plain Python function of this name and signature in its `coding.py`.
    """
    for module in loaded_files(extensions, "coding").values():
        if hasattr(module, "adjust_picture"):
            module.adjust_picture(extensions, parameters)


def attach(extensions: Extensions, file: str, hooks: CodingHooks | SearchHooks) -> None:
    """Fill `hooks` with the kernels in the tools' `file` that bear a hook's name."""
    modules = list(loaded_files(extensions, file).values())
    found = {name: _kernels_named(name, modules) for name in hooks.fields}
    if found.get("replace_weighting"):
        found["replace_weighted_prediction"].append(import_module("vcodec.compat.former").call_replace_weighting)
    for name, kernels in found.items():
        for each in kernels:
            _check_signature(each, HOOKS.get(name))
    link(*(each for kernels in found.values() for each in kernels))
    for name, kernels in found.items():
        setattr(hooks, name, [address_of(each) for each in kernels])


def _kernels_named(name: str, modules: list[Any]) -> list[Callable[..., Any]]:
    return [getattr(module, name) for module in modules if hasattr(module, name)]


def _check_signature(attached: Any, hook: Any) -> None:
    """Raise unless a tool's kernel has the signature of its hook.

    `hook` is None if its module has not been imported, and then nothing can call it yet.
    """
    signature = getattr(attached, "parameters", None), getattr(attached, "result", None)
    if hook and (attached is hook or signature != (hook.parameters, hook.result)):
        raise TypeError(f"{attached} must be a tool's own @kernel with the signature {hook.signature}")

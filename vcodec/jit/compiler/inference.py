"""Numba's front end and type inference, run under the typing rules of kernels."""

import contextlib
import functools
import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from llvmlite import ir
from numba.core import bytecode, interpreter, typeinfer
from numba.core.errors import TypingError
from numba.core.typeconv import Conversion
from numba.core.typing import signature

from vcodec.jit.compiler import arithmetic, kinds  # noqa: F401 (importing registers the operations)
from vcodec.jit.compiler.emitter import OPERATIONS, Emitter, Module, Value, require
from vcodec.jit.compiler.folding import fold_constants
from vcodec.jit.compiler.kinds import Kind, Static
from vcodec.jit.functions import Function, Inline, KernelSource
from vcodec.jit.layout import Const

T = TypeVar("T")

IN_PLACE = {
    getattr(operator, "i" + name.rstrip("_")): getattr(operator, name)
    for name in ("add", "sub", "mul", "floordiv", "truediv", "mod", "lshift", "rshift", "and_", "or_", "xor")
}


@dataclass(frozen=True, eq=False)
class TypedFunction:
    """A function in Numba's IR, with the type of every variable."""

    source: Function
    blocks: dict[int, Any]
    parameters: tuple[Kind, ...]
    variables: dict[str, Kind]
    result: Kind


def bind(callee: object, positional: Sequence[T], named: dict[str, T], default: Callable[[Any], T]) -> list[T]:
    """Return a call's arguments in the order of the parameters."""
    if not isinstance(callee, Function) or (not named and len(positional) == callee.function.__code__.co_argcount):
        require(not named, f"{callee} takes no keywords")
        return list(positional)
    try:
        given = callee.signature.bind(*positional, **named).arguments
    except TypeError as error:
        raise TypingError(f"{callee.name}: {error}") from None
    return [
        given[name] if name in given else default(each.default) for name, each in callee.signature.parameters.items()
    ]


def specialise(helper: Inline, arguments: Sequence[Kind]) -> TypedFunction:
    """Return `helper` typed for these arguments. Only `Const` parameters keep their values."""
    parameters = []
    for (name, parameter), kind in zip(helper.signature.parameters.items(), arguments, strict=True):
        is_constant = parameter.annotation in (Const, "Const")
        require(not is_constant or hasattr(kind, "literal_value"), f"{helper.name}: {name} must be a constant")
        parameters.append(kind if is_constant else kinds.variable(kind))
    return _infer(helper, tuple(parameters))


def type_kernel(kernel: KernelSource) -> TypedFunction:
    return _infer(kernel, tuple(kinds.of_layout(each) for each in kernel.parameters))


@functools.cache
def _result_of(callee: object, arguments: tuple[Kind, ...]) -> Kind:
    if isinstance(callee, KernelSource):
        return kinds.of_layout(callee.result)
    if isinstance(callee, Inline):
        return specialise(callee, arguments).result
    require(callee in OPERATIONS, f"{callee} cannot be used in a kernel")
    module = Module("typing")
    prototype = ir.FunctionType(ir.VoidType(), [kinds.machine_type(kind) for kind in arguments])
    function = ir.Function(module.llvm, prototype, "typing")
    dummies = [Value(kind, llvm) for kind, llvm in zip(arguments, function.args, strict=True)]
    result = OPERATIONS[callee](Emitter(module, function), *dummies)
    return kinds.NONE if result is None else result.kind


class _Rules:
    """What Numba's type inference asks of a typing context."""

    def resolve_value_type(self, value: object) -> Kind:
        return kinds.of_constant(IN_PLACE.get(value, value) if callable(value) else value)

    def resolve_function_type(self, callee: Any, arguments: Sequence[Kind], named: dict[str, Kind]) -> Any:
        callee = callee.value if isinstance(callee, Static) else callee
        bound = tuple(bind(callee, arguments, named, kinds.of_constant))
        return signature(_result_of(callee, bound), *bound)

    def resolve_getattr(self, struct: Kind, name: str) -> Kind:
        return _result_of(getattr, (struct, Static(name)))

    def resolve_setattr(self, struct: Kind, name: str, value: Kind) -> Any:
        return signature(kinds.NONE, struct, Static(name), value)

    def resolve_setitem(self, target: Kind, index: Kind, value: Kind) -> Any:
        return signature(kinds.NONE, target, index, value)

    def resolve_static_getitem(self, value: Kind, index: int) -> Any:
        return signature(_result_of(operator.getitem, (value, kinds.of_constant(index))))

    def unify_pairs(self, first: Kind, second: Kind) -> Kind | None:
        return kinds.unify(first, second)

    def can_convert(self, source: Kind, kind: Kind) -> Any:
        return Conversion.safe if kinds.unify(source, kind) == kind else None


class _Inferer(typeinfer.TypeInferer):  # type: ignore[misc]
    def __init__(self, function_ir: Any) -> None:
        super().__init__(_Rules(), function_ir, warnings=self)

    def catch_warnings(self, **_place: object) -> contextlib.nullcontext[None]:
        return contextlib.nullcontext()

    def typeof_const(self, _statement: Any, target: Any, value: object) -> None:
        self.add_type(target.name, kinds.of_constant(value), loc=target.loc)

    def typeof_global(self, statement: Any, target: Any, source: Any) -> None:
        self.typeof_const(statement, target, source.value)

    def propagate_refined_type(self, _name: str, _kind: Kind) -> None:
        """Kernel types are complete from the start, so nothing flows backwards."""


@functools.cache
def _front_end(function: Function) -> Any:
    identity = bytecode.FunctionIdentity.from_function(function.function)
    return interpreter.Interpreter(identity).interpret(bytecode.ByteCode(identity))


@functools.cache
def _infer(function: Function, parameters: tuple[Kind, ...]) -> TypedFunction:
    function_ir = _front_end(function).copy()
    constants = {index: kind.literal_value for index, kind in enumerate(parameters) if hasattr(kind, "literal_value")}
    fold_constants(function_ir, constants)
    inferer = _Inferer(function_ir)
    for index, (name, kind) in enumerate(zip(function_ir.arg_names, parameters, strict=True)):
        inferer.seed_argument(name, index, kind)
    inferer.build_constraint()
    inferer.propagate()
    variables = {name: variable.type for name, variable in inferer.typevars.items()}
    if isinstance(function, KernelSource):
        result = kinds.of_layout(function.result)
    else:
        returned = [variables[each.name] for each in inferer._get_return_vars()]
        result = kinds.variable(functools.reduce(kinds.unify, returned))
        require(result is not None, f"{function.name} returns values of different types: {returned}")
    return TypedFunction(function, function_ir.blocks, parameters, variables, result)

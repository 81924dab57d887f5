"""The Numba types of kernel values, and their LLVM forms. Every integer in a variable has 64 bits."""

from typing import Any

from llvmlite import ir
from numba.core import types

from vcodec.jit import layout
from vcodec.jit.functions import Result
from vcodec.jit.memory import Table

I1, I8, I16, I32, I64 = (ir.IntType(bits) for bits in (1, 8, 16, 32, 64))
ADDRESS = ir.PointerType()
BOUNDED_ADDRESS = ir.LiteralStructType([ADDRESS] * 3)
NOTHING = ir.LiteralStructType([])

INT, BOOL, FLOAT, NONE = types.int64, types.boolean, types.float64, types.none
Kind = Any
"""A Numba type."""


class Vector(types.Type):  # type: ignore[misc]
    """Lanes of `bits` bits; one bit for a mask."""

    def __init__(self, bits: int, lanes: int) -> None:
        self.bits, self.lanes = bits, lanes
        super().__init__(f"Vec[{lanes} x {bits} bits]")


class Pointer(types.Type):  # type: ignore[misc]
    """A position in a buffer."""

    def __init__(self, element: layout.Layout) -> None:
        self.element = element
        super().__init__(f"Ptr[{element!r}]")

    @property
    def key(self) -> object:
        return self.element


class StructReference(types.Type):  # type: ignore[misc]
    """The address of a struct."""

    def __init__(self, struct: Any) -> None:
        self.struct = struct
        super().__init__(repr(layout.Record(struct)))

    @property
    def key(self) -> object:
        return self.struct


class Word(types.Type):  # type: ignore[misc]
    """One of the words of a `Literal`. In a register it is the word's position."""

    def __init__(self, choice: layout.Choice) -> None:
        self.choice = choice
        super().__init__(repr(choice))


class Static(types.Type):  # type: ignore[misc]
    """A Python object that is known when compiling and takes no room at run time: a function, a class, a string."""

    def __init__(self, value: object) -> None:
        self.value = value
        super().__init__(getattr(value, "__name__", None) or repr(value))

    @property
    def key(self) -> object:
        return self.value


RANGE = types.Opaque("range")
RANGE_ITERATOR = types.Opaque("range iterator")


def is_int(kind: Kind) -> bool:
    return isinstance(kind, types.Integer)


def is_bool(kind: Kind) -> bool:
    return isinstance(kind, types.Boolean)


def is_number(kind: Kind) -> bool:
    return isinstance(kind, types.Integer | types.Boolean | types.Float)


def is_tuple(kind: Kind) -> bool:
    return isinstance(kind, types.BaseTuple)


def tuple_of(items: list[Kind]) -> Kind:
    return types.BaseTuple.from_types(items)


def variable(kind: Kind) -> Kind:
    """Return `kind` without its constant value."""
    if is_tuple(kind):
        return tuple_of([variable(item) for item in kind])
    return INT if is_int(kind) else BOOL if is_bool(kind) else kind


def unify(first: Kind, second: Kind) -> Kind | None:
    """Return the type of a variable that is assigned values of both types."""
    if first == second:
        return first
    if is_number(first) and is_number(second):
        return FLOAT if FLOAT in (first, second) else BOOL if is_bool(first) and is_bool(second) else INT
    if is_tuple(first) and is_tuple(second) and len(first) == len(second):
        items = [unify(a, b) for a, b in zip(first, second, strict=True)]
        return None if None in items else tuple_of(items)
    return None


def of_layout(stored: Result) -> Kind:
    """Return the type that reading memory of this layout gives."""
    if stored is None:
        return NONE
    if isinstance(stored, tuple):
        return tuple_of([of_layout(item) for item in stored])
    if isinstance(stored, layout.Choice):
        return Word(stored)
    if isinstance(stored, layout.Scalar):
        return BOOL if stored == layout.BOOL else FLOAT if stored == layout.FLOAT else INT
    if isinstance(stored, layout.Pointer | layout.Array):
        return Pointer(stored.element)
    return StructReference(stored.struct)


def of_constant(value: object) -> Kind:
    """Return the type of a literal or a global."""
    if value is None:
        return NONE
    if isinstance(value, bool):
        return types.literal(value)
    if isinstance(value, int):
        return types.literal(int(value))
    if isinstance(value, float):
        return FLOAT
    if isinstance(value, tuple):
        return tuple_of([of_constant(item) for item in value])
    return Pointer(value.element) if isinstance(value, Table) else Static(value)


def machine_type(kind: Kind) -> ir.Type:
    """Return the LLVM type of a value in a register."""
    if is_number(kind):
        return I64 if is_int(kind) else I1 if is_bool(kind) else ir.DoubleType()
    if isinstance(kind, Word):
        return I64
    if isinstance(kind, Vector):
        return ir.VectorType(ir.IntType(kind.bits), kind.lanes)
    if isinstance(kind, Pointer):
        return BOUNDED_ADDRESS if layout.CHECKED else ADDRESS
    if isinstance(kind, StructReference) or kind is RANGE_ITERATOR:
        return ADDRESS
    if is_tuple(kind):
        return ir.LiteralStructType([machine_type(item) for item in kind])
    if isinstance(kind, types.Pair):
        return ir.LiteralStructType([I64, I1])
    return ir.LiteralStructType([I64] * 3) if kind is RANGE else NOTHING

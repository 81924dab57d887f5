"""Structs, buffers and constant tables, as Python sees them. Kernels see the same bytes."""

import ctypes
import functools
import math
import operator
import sys
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Generic, Self, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from vcodec.jit.blocks import Block, zeroed, zeroed_in_huge_pages
from vcodec.jit.layout import CHECKED, Array, Choice, Layout, Pointer, Record, Reference, Scalar, layout_of

T = TypeVar("T")
S = TypeVar("S", bound="Struct")

_CTYPES: dict[str, Any] = {
    "?": ctypes.c_bool,
    "b": ctypes.c_int8,
    "B": ctypes.c_uint8,
    "h": ctypes.c_int16,
    "H": ctypes.c_uint16,
    "i": ctypes.c_int32,
    "I": ctypes.c_uint32,
    "q": ctypes.c_int64,
    "d": ctypes.c_double,
}
_POINTER_WORDS = ctypes.c_uint64 * (3 if CHECKED else 1)


def _read(layout: Layout, address: int, block: Block) -> Any:
    """Return the value at `address` as Python sees it: a number, a word, or a view of a struct or a buffer."""
    if isinstance(layout, Scalar):
        number = _CTYPES[layout.code].from_address(address).value
        return layout.words[number] if isinstance(layout, Choice) else number
    if isinstance(layout, Array):
        return Ptr(layout.element, address, address, address + layout.size, block)
    if isinstance(layout, Record):
        return layout.struct.at(address, block)
    target = ctypes.c_uint64.from_address(address).value
    kept = block.targets.get(address)
    if kept is not None and kept.address == target:
        return kept
    if isinstance(layout, Reference):
        return layout.struct.at(target, block)
    ends = _POINTER_WORDS.from_address(address)[1:] or [target, target]
    return Ptr(layout.element, target, ends[0], ends[1], block)


def _write(layout: Layout, address: int, block: Block, value: Any) -> None:
    """Store `value` at `address`, and have `block` keep alive whatever it points to."""
    if isinstance(layout, Scalar):
        cell = _CTYPES[layout.code].from_address(address)
        cell.value = value = layout.position(value) if isinstance(layout, Choice) else value
        if cell.value != value:
            raise OverflowError(f"{value} does not fit {layout}")
    elif isinstance(layout, Array):
        target = _read(layout, address, block)
        for index, item in enumerate(value):
            target[index] = item
    elif isinstance(layout, Record):
        source = struct_address(layout.struct, value)
        ctypes.memmove(address, source, layout.size)
        inside = {
            at - source + address: kept for at, kept in value.block.targets.items() if 0 <= at - source < layout.size
        }
        block.targets.update(inside)
    elif isinstance(layout, Reference):
        ctypes.c_uint64.from_address(address).value = struct_address(layout.struct, value)
        block.targets[address] = value
    else:
        value = as_pointer(layout.element, value)
        _POINTER_WORDS.from_address(address)[:] = value.words()
        block.targets[address] = value


def struct_address(struct: type["Struct"], value: object) -> int:
    """Return the address of `value`, which is a `struct` or None."""
    if value is None:
        return 0
    if not isinstance(value, struct):
        raise TypeError(f"expected {struct.__name__}, found {type(value).__name__}")
    return value.address


def as_pointer(element: Layout, value: object) -> "Ptr[Any]":
    """Return `value` (a pointer, a NumPy array or None) as a pointer to `element`."""
    if value is None:
        return Ptr(element, 0, 0, 0, Block(None, 0))
    result = pointer(value) if isinstance(value, np.ndarray) else value
    if not isinstance(result, Ptr) or dtype_of(result.element) != dtype_of(element):
        raise TypeError(f"expected Ptr[{element}], found {result!r}")
    return result


@functools.cache
def dtype_of(layout: Layout) -> np.dtype[Any]:
    """Return the NumPy type with the same bytes; addresses appear as plain words."""
    if isinstance(layout, Scalar):
        return np.dtype(layout.code)
    if isinstance(layout, Array):
        inner = dtype_of(layout.element)
        return np.dtype((inner.base, (layout.count, *inner.shape)))
    if isinstance(layout, Record):
        fields = layout.struct.fields
        formats, offsets = [dtype_of(f.layout) for f in fields.values()], [f.offset for f in fields.values()]
        return np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": layout.size})
    return np.dtype(f"V{layout.size}")


class Ptr(Generic[T]):
    """A position in a buffer. `p[i]` is an element, also for negative `i`, and `p + i` another position."""

    __slots__ = ("address", "block", "element", "end", "start")

    def __init__(self, element: Layout, address: int, start: int, end: int, block: Block) -> None:
        self.element = element
        self.address = address
        self.start, self.end = start, end  # of the whole buffer
        self.block = block

    def _locate(self, index: int) -> int:
        address = self.address + operator.index(index) * self.element.size
        if not self.start <= address < self.end:
            raise IndexError(f"index {index} lies outside the buffer")
        return address

    def __getitem__(self, index: int) -> T:
        element: T = _read(self.element, self._locate(index), self.block)
        return element

    def __setitem__(self, index: int, value: T) -> None:
        _write(self.element, self._locate(index), self.block, value)

    def __add__(self, count: int) -> "Ptr[T]":
        address = self.address + operator.index(count) * self.element.size
        return Ptr(self.element, address, self.start, self.end, self.block)

    def __sub__(self, count: int) -> "Ptr[T]":
        return self + -count

    def __bool__(self) -> bool:
        return self.address != 0

    def __repr__(self) -> str:
        return f"Ptr[{self.element}]"

    def words(self) -> tuple[int, ...]:
        """Return the machine words that a kernel takes this pointer as."""
        return (self.address, self.start, self.end) if CHECKED else (self.address,)

    @property
    def array(self) -> NDArray[Any]:
        """A NumPy view from here to the end of the buffer; of a structured type for structs."""
        raw: Any = (ctypes.c_char * (self.end - self.address)).from_address(self.address)
        raw.block = self.block
        return np.frombuffer(raw, dtype_of(self.element))


class Table(Ptr[Any]):
    """Constants that are compiled into the kernels that read them."""

    __slots__ = ()


class Field:
    """A struct's field; as a descriptor it reads and writes the bytes."""

    __slots__ = ("cell_at", "layout", "name", "offset")

    def __init__(self, layout: Layout, offset: int, name: str = "") -> None:
        self.layout = layout
        self.offset = offset
        self.name = name
        self.cell_at = _CTYPES[layout.code].from_address if type(layout) is Scalar else None

    def __get__(self, struct: "Struct | None", owner: type) -> Any:
        return self if struct is None else _read(self.layout, self._locate(struct), struct.block)

    def __set__(self, struct: "Struct", value: object) -> None:
        if self.cell_at and struct.address:  # most of a picture's set-up, so it takes a short cut
            cell = self.cell_at(struct.address + self.offset)
            cell.value = value
            if cell.value == value:
                return
        _write(self.layout, self._locate(struct), struct.block, value)

    def _locate(self, struct: "Struct") -> int:
        if not struct.address:
            raise ValueError(f"the {type(struct).__name__} is null")
        return struct.address + self.offset


def array(*shape: int) -> Any:
    """Declare a field as an array stored in place: `taps: Ptr[Ptr[Int16]] = array(4, 8)`."""
    return shape


def _with_shape(layout: Layout, shape: tuple[int, ...]) -> Layout:
    if not shape:
        return layout
    if not isinstance(layout, Pointer):
        raise TypeError("an array field is annotated with one Ptr for each dimension")
    return Array(_with_shape(layout.element, shape[1:]), shape[0])


STRUCTS: dict[str, type["Struct"]] = {}
"""Every struct class, by `module:name`."""


class _StructClass(type):
    """Lays annotated fields out as C does. Instances take no other attribute, so a misspelt field is an error."""

    def __new__(cls, name: str, bases: tuple[type, ...], body: dict[str, Any]) -> "_StructClass":
        if not bases:
            return super().__new__(cls, name, bases, body)
        struct: Any = super().__new__(cls, name, bases, {**body, "__slots__": ()})
        namespace = vars(sys.modules[struct.__module__])
        struct.fields = {}
        struct.alignment = 1
        end = 0
        for field, annotation in struct.__annotations__.items():
            if is_reserved(field):
                raise TypeError(f"{name}.{field}: the name belongs to Struct itself")
            layout = _with_shape(layout_of(annotation, namespace), body.get(field, ()))
            struct.fields[field] = Field(layout, end + -end % layout.align, field)
            setattr(struct, field, struct.fields[field])
            end = struct.fields[field].offset + layout.size
            struct.alignment = max(struct.alignment, layout.align)
        struct.size_in_bytes = end + -end % struct.alignment
        STRUCTS[f"{struct.__module__}:{name}"] = struct
        result: _StructClass = struct
        return result


class Struct(metaclass=_StructClass):
    """Base of the records that Python and kernels share. A new one is all zeros but for the given fields."""

    __slots__ = ("address", "block")
    fields: ClassVar[dict[str, Field]]
    size_in_bytes: ClassVar[int]
    alignment: ClassVar[int]

    def __init__(self, **values: object) -> None:
        self.block = zeroed(self.size_in_bytes)
        self.address = self.block.start
        for name, value in values.items():
            setattr(self, name, value)

    @classmethod
    def at(cls, address: int, block: Block) -> Self:
        """Return a view of the struct that lies at `address`."""
        struct = cls.__new__(cls)
        struct.address = address
        struct.block = block
        return struct

    def __bool__(self) -> bool:
        return self.address != 0


def is_reserved(name: str) -> bool:
    """Tell whether `Struct` itself uses a name, so that no field can have it."""
    return name in vars(Struct) or name in Struct.__annotations__


def struct_type(module: str, name: str, fields: Mapping[str, object]) -> Any:
    """Return a struct class whose fields, with their annotations, are known only at run time."""
    return _StructClass(name, (Struct,), {"__module__": module, "__annotations__": dict(fields)})


@overload
def allocate(element: type[S], count: int, *, huge_pages: bool = False) -> Ptr[S]: ...
@overload
def allocate(element: object, count: int, *, huge_pages: bool = False) -> Ptr[Any]: ...
def allocate(element: object, count: int, *, huge_pages: bool = False) -> Ptr[Any]:
    """Return `count` zeroed elements, aligned to a cache line.

    `huge_pages` suits a large buffer that is used in full and read out of order, such as a reference picture.
    """
    layout = layout_of(element, {})
    block = (zeroed_in_huge_pages if huge_pages else zeroed)(layout.size * count)
    return Ptr(layout, block.start, block.start, block.start + layout.size * count, block)


def pointer(values: NDArray[Any]) -> Ptr[Any]:
    """Return a pointer to the first of `values`. For a view, it may move about the whole base array."""
    whole = values.base if isinstance(values.base, np.ndarray) else values
    start, end = np.lib.array_utils.byte_bounds(whole)
    code = values.dtype.char.replace("l", "q")
    element = Scalar(values.dtype.name, values.itemsize, code)
    return Ptr(element, values.ctypes.data, start, end, Block(whole, start))


def table(element: object, values: ArrayLike | Sequence[object]) -> Ptr[Any]:
    """Return a constant table of any number of dimensions, which kernels index as `TABLE[i][j]`."""
    layout = layout_of(element, {})
    data = np.array(values, dtype_of(layout), order="C")
    if not np.array_equal(data, np.array(values)):
        raise OverflowError(f"a value does not fit {layout}")
    size = layout.size * math.prod(data.shape)
    for count in reversed(data.shape[1:]):
        layout = Array(layout, count)
    start = data.ctypes.data
    return Table(layout, start, start, start + size, Block(data, start))

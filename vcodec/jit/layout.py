"""How annotations map to bytes in memory."""

import os
from dataclasses import dataclass, field
from typing import Annotated, Any, ForwardRef, Literal, TypeAlias, TypeVar, get_args, get_origin

CHECKED = os.environ.get("VCODEC_CHECKED", "0") not in ("", "0")
FAULT_SYMBOL = "vcodec.fault"
"""What a failed check of checked mode calls."""
WORD = 8


@dataclass(frozen=True, repr=False)
class Scalar:
    """A number or a flag; `code` is its letter in NumPy and in the `struct` module."""

    name: str
    size: int
    code: str

    @property
    def align(self) -> int:
        return self.size

    @property
    def signed(self) -> bool:
        return self.code in "bhiq"

    def __repr__(self) -> str:
        return self.name


@dataclass(frozen=True, repr=False)
class Choice(Scalar):
    """One of the words of a `Literal`, stored as its position among them."""

    words: tuple[str, ...]

    def position(self, word: object) -> int:
        if word not in self.words:
            raise ValueError(f"{word!r} is not one of {', '.join(self.words)}")
        return self.words.index(word)


@dataclass(frozen=True, repr=False)
class Pointer:
    """An address inside a buffer. In checked mode the buffer's two ends travel with it."""

    element: "Layout"
    size = 3 * WORD if CHECKED else WORD
    align = WORD

    def __repr__(self) -> str:
        return f"Ptr[{self.element!r}]"


@dataclass(frozen=True, repr=False)
class Array:
    """Elements stored in place."""

    element: "Layout"
    count: int

    @property
    def size(self) -> int:
        return self.element.size * self.count

    @property
    def align(self) -> int:
        return self.element.align

    def __repr__(self) -> str:
        return f"{self.element!r}[{self.count}]"


@dataclass(frozen=True, repr=False)
class Record:
    """A struct stored in place."""

    struct: Any

    @property
    def size(self) -> int:
        return int(self.struct.size_in_bytes)

    @property
    def align(self) -> int:
        return int(self.struct.alignment)

    def __repr__(self) -> str:
        return f"{self.struct.__module__}:{self.struct.__name__}"


@dataclass(frozen=True, repr=False)
class Reference:
    """The address of one struct. It goes by name, so that a struct can refer to its own kind."""

    name: str
    namespace: dict[str, Any] = field(compare=False)
    size = WORD
    align = WORD

    @property
    def struct(self) -> Any:
        return self.namespace[self.name]

    def __repr__(self) -> str:
        return f"Ref[{self.name}]"


Layout: TypeAlias = Scalar | Pointer | Array | Record | Reference

INT = Scalar("int", 8, "q")
BOOL = Scalar("bool", 1, "?")
FLOAT = Scalar("float", 8, "d")

Int8 = Annotated[int, Scalar("Int8", 1, "b")]
Uint8 = Annotated[int, Scalar("Uint8", 1, "B")]
Int16 = Annotated[int, Scalar("Int16", 2, "h")]
Uint16 = Annotated[int, Scalar("Uint16", 2, "H")]
Int32 = Annotated[int, Scalar("Int32", 4, "i")]
Uint32 = Annotated[int, Scalar("Uint32", 4, "I")]
Sample: TypeAlias = Int16

T = TypeVar("T")
Ref = Annotated[T, "reference"]
"""In a struct or a buffer: the address of a struct rather than the struct itself."""

Const = Annotated[int, "constant"]
"""A parameter of an inline helper that is known when compiling, such as a lane count."""

_BUILTINS = {int: INT, bool: BOOL, float: FLOAT}


def layout_of(annotation: Any, namespace: dict[str, Any]) -> Layout:
    """Return the layout that `annotation` stands for; names in strings are looked up in `namespace`."""
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        annotation = eval(annotation, namespace)
    if annotation in _BUILTINS:
        return _BUILTINS[annotation]
    if hasattr(annotation, "size_in_bytes") and isinstance(annotation, type):
        return Record(annotation)
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated and isinstance(arguments[1], Scalar):
        return arguments[1]
    if origin is Annotated and arguments[1] == "reference":
        target = arguments[0]
        if isinstance(target, ForwardRef):
            return Reference(target.__forward_arg__, namespace)
        return Reference(target.__name__, {target.__name__: target})
    if origin is Literal and all(isinstance(word, str) for word in arguments):
        return Choice(f"Literal{list(arguments)}", 2, "h", arguments)
    if getattr(origin, "__name__", "") == "Ptr":
        return Pointer(layout_of(arguments[0], namespace))
    raise TypeError(f"{annotation!r} is not a kernel type")

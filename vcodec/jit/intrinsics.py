# mypy: disable-error-code="empty-body"
"""Built-in operations on numbers and memory. These are declarations: the compiler emits their code."""

from collections.abc import Callable
from typing import Any, TypeVar, overload

from vcodec.jit.functions import intrinsic
from vcodec.jit.memory import Ptr, Struct

T = TypeVar("T")
S = TypeVar("S", bound=Struct)


@intrinsic
def clip(value: T, low: T | int, high: T | int) -> T:
    """Return a number, or each lane of a vector, held between `low` and `high`."""


@intrinsic
def floor_log2(value: int) -> int:
    """Return the position of the highest set bit; -1 for zero."""


@intrinsic
def trailing_zeros(value: int) -> int:
    """Return the position of the lowest set bit; 64 for zero."""


@intrinsic
def count_ones(value: int) -> int:
    """Return the number of set bits."""


@intrinsic
def position_of(word: str) -> int:
    """Return where a word stands in its `Literal`, to index a table."""


@overload
def local(element: type[S]) -> S: ...
@overload
def local(element: type[S], count: int) -> Ptr[S]: ...
@overload
def local(element: object, count: int) -> Ptr[Any]: ...
@intrinsic
def local(element: object, count: int = 0) -> Any:
    """Return a struct, or a constant `count` of elements, on the stack and not initialised."""


@overload
def null(kind: type[S]) -> S: ...  # type: ignore[overload-overlap]
@overload
def null(kind: object) -> Ptr[Any]: ...
@intrinsic
def null(kind: object) -> Any:
    """Return no struct of class `kind`, or a null pointer to elements of that kind. Both test false."""


@intrinsic
def assign(target: S, source: S) -> None:
    """Copy every field of `source` to `target`."""


@intrinsic
def same(first: S, second: S) -> bool:
    """Tell whether two structs hold the same bytes; for small structs without padding."""


@intrinsic
def clear(target: Struct | Ptr[Any], count: int = 1) -> None:
    """Set a struct, or `count` elements, to zero."""


@intrinsic
def copy(target: Ptr[T], source: Ptr[T], count: int) -> None:
    """Copy `count` elements; the two ranges may overlap."""


@intrinsic
def fill(target: Ptr[T], value: T, count: int) -> None:
    """Set `count` elements to `value`."""


@intrinsic
def view_as(source: Ptr[Any], element: object) -> Ptr[Any]:
    """Return the same position in a buffer of numbers, seen as numbers of another width."""


@intrinsic
def prefetch(source: Ptr[Any]) -> None:
    """Ask the CPU to fetch the cache line at `source`, which need not be a valid position."""


@intrinsic
def call_at(address: int, like: Callable[..., T], arguments: tuple[Any, ...]) -> T:
    """Call the kernel at an address that `address_of` gave. It must have the signature of the kernel `like`."""

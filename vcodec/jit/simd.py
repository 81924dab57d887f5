# mypy: disable-error-code="empty-body"
"""The portable vector type. These are declarations: the compiler emits their code.

A vector has a constant number of signed lanes of 8, 16, 32 or 64 bits, and may be wider than any register.
Arithmetic wraps. Where an operation takes a vector or a number, the number goes to every lane.
"""

from collections.abc import Callable
from typing import Any

from vcodec.jit.functions import intrinsic
from vcodec.jit.memory import Ptr


class Vec:
    """Operators act lane by lane. A comparison gives a mask: a vector for `select`, `&`, `|`, `^` and `~`."""

    def __add__(self, other: "Vec | int") -> "Vec": ...
    def __radd__(self, other: int) -> "Vec": ...
    def __sub__(self, other: "Vec | int") -> "Vec": ...
    def __rsub__(self, other: int) -> "Vec": ...
    def __mul__(self, other: "Vec | int") -> "Vec": ...
    def __rmul__(self, other: int) -> "Vec": ...
    def __and__(self, other: "Vec | int") -> "Vec": ...
    def __or__(self, other: "Vec | int") -> "Vec": ...
    def __xor__(self, other: "Vec | int") -> "Vec": ...
    def __lshift__(self, other: "Vec | int") -> "Vec": ...
    def __rlshift__(self, other: int) -> "Vec": ...
    def __rshift__(self, other: "Vec | int") -> "Vec": ...
    def __rrshift__(self, other: int) -> "Vec": ...
    def __lt__(self, other: "Vec | int") -> "Vec": ...
    def __le__(self, other: "Vec | int") -> "Vec": ...
    def __gt__(self, other: "Vec | int") -> "Vec": ...
    def __ge__(self, other: "Vec | int") -> "Vec": ...
    def __eq__(self, other: "Vec | int") -> "Vec": ...  # type: ignore[override]
    def __ne__(self, other: "Vec | int") -> "Vec": ...  # type: ignore[override]
    def __neg__(self) -> "Vec": ...
    def __invert__(self) -> "Vec": ...
    def __abs__(self) -> "Vec": ...
    def __getitem__(self, lane: int) -> int: ...

    __hash__ = None  # type: ignore[assignment]


@intrinsic
def load(source: Ptr[int], index: int, lanes: int) -> Vec:
    """Return `lanes` elements from `source[index]` on, at their own width."""


@intrinsic
def store(target: Ptr[int], index: int, vector: Vec) -> None:
    """Write the lanes from `target[index]` on, cut or sign-extended to the elements' width."""


@intrinsic
def load_rows(source: Ptr[int], stride: int, width: int, rows: int) -> Vec:
    """Return a block of constant size, row after row in one vector. Narrow blocks fill registers this way."""


@intrinsic
def store_rows(target: Ptr[int], stride: int, vector: Vec, rows: int) -> None:
    """Write `vector` as a block of `rows` rows."""


@intrinsic
def store_where(target: Ptr[int], index: int, vector: Vec, mask: Vec) -> None:
    """Like `store`, leaving alone the elements where `mask` is false."""


@intrinsic
def gather(source: Ptr[int], indices: Vec) -> Vec:
    """Return `source[i]` for each lane `i`. Slow; prefer `permute` for small tables."""


@intrinsic
def splat(value: int, element: Any, lanes: int) -> Vec:
    """Return `value` in every lane: `splat(0, Int32, 8)`."""


@intrinsic
def ramp(element: Any, lanes: int) -> Vec:
    """Return 0, 1, 2 and so on."""


@intrinsic
def widen(vector: Vec) -> Vec:
    """Return the lanes, sign-extended to twice the width."""


@intrinsic
def widen_unsigned(vector: Vec) -> Vec:
    """Return the lanes, zero-extended to twice the width."""


@intrinsic
def narrow(vector: Vec) -> Vec:
    """Return the low half of each lane."""


@intrinsic
def saturate(vector: Vec) -> Vec:
    """Return the lanes, clipped to the signed range of half the width, at that width."""


@intrinsic
def reinterpret(vector: Vec, element: Any) -> Vec:
    """Return the same bits as lanes of another width, low part first."""


@intrinsic
def minimum(first: Vec, second: Vec | int) -> Vec:
    """Return the smaller of each pair of lanes."""


@intrinsic
def maximum(first: Vec, second: Vec | int) -> Vec:
    """Return the larger of each pair of lanes."""


@intrinsic
def add_saturated(first: Vec, second: Vec | int) -> Vec:
    """Return the sums, clipped to the lanes' range."""


@intrinsic
def shift_right_unsigned(vector: Vec, count: Vec | int) -> Vec:
    """Shift right, bringing in zeros."""


@intrinsic
def select(mask: Vec, if_true: Vec | int, if_false: Vec | int) -> Vec:
    """Choose lane by lane. At least one of the two choices is a vector."""


@intrinsic
def dot_pairs(first: Vec, second: Vec) -> Vec:
    """Multiply 16-bit lanes and add neighbouring products: half as many lanes of 32 bits. The fastest multiply."""


@intrinsic
def madd(first: Vec, first_weight: Vec | int, second: Vec, second_weight: Vec | int) -> Vec:
    """Return `first * first_weight + second * second_weight` for 16-bit lanes, at 32 bits."""


@intrinsic
def total(vector: Vec) -> int:
    """Return the sum of the lanes, wrapped at their width."""


@intrinsic
def smallest(vector: Vec) -> int:
    """Return the smallest lane."""


@intrinsic
def largest(vector: Vec) -> int:
    """Return the largest lane."""


@intrinsic
def mask_bits(mask: Vec) -> int:
    """Return a mask of up to 64 lanes as a number, lane 0 in the lowest bit."""


@intrinsic
def shuffle(first: Vec, second: Vec, source_of: Callable[[int, int], int], lanes: int) -> Vec:
    """Return `lanes` lanes picked from the two vectors laid end to end.

    `source_of(lane, lanes)` is a plain module-level function, which runs while compiling.
    """


@intrinsic
def permute(values: Vec, indices: Vec) -> Vec:
    """Return `values[i]` for each lane `i`, taken modulo the number of values, a power of two."""


@intrinsic
def concatenate(first: Vec, second: Vec) -> Vec:
    """Return two like vectors end to end."""


@intrinsic
def part(vector: Vec, start: int, lanes: int) -> Vec:
    """Return `lanes` lanes from the constant `start` on."""


@intrinsic
def interleave(first: Vec, second: Vec) -> Vec:
    """Return first[0], second[0], first[1], second[1] and so on."""


@intrinsic
def evens(vector: Vec) -> Vec:
    """Return lanes 0, 2, 4 and so on."""


@intrinsic
def odds(vector: Vec) -> Vec:
    """Return lanes 1, 3, 5 and so on."""


@intrinsic
def reverse(vector: Vec) -> Vec:
    """Return the lanes in reverse order."""


@intrinsic
def tile(vector: Vec, times: int) -> Vec:
    """Return the whole vector `times` times over: a b a b."""


@intrinsic
def spread(vector: Vec, times: int) -> Vec:
    """Return each lane `times` times over: a a b b."""


@intrinsic
def transpose(vector: Vec, rows: int) -> Vec:
    """Return the transpose of a block of `rows` rows that lies row after row in `vector`."""


@intrinsic
def swap_lanes(vector: Vec, distance: int) -> Vec:
    """Return lane `i ^ distance` in lane `i`."""


@intrinsic
def butterfly(vector: Vec, distance: int) -> Vec:
    """Return one Hadamard stage between lanes `distance` apart: sums in the lower, differences in the upper."""

"""Kernels compute what the same Python would."""

from typing import Literal

import numpy as np
import pytest

from vcodec.jit import (
    Const,
    Int8,
    Int16,
    Int32,
    Ptr,
    Ref,
    Struct,
    Uint8,
    allocate,
    array,
    assign,
    clear,
    clip,
    copy,
    count_ones,
    fill,
    floor_log2,
    inline,
    kernel,
    local,
    null,
    position_of,
    same,
    table,
    trailing_zeros,
    view_as,
)

GRID = table(Int8, [[1, -2, 3], [4, 5, -6]])


class Point(Struct):
    x: Int32
    y: Int32


class Node(Struct):
    marked: bool
    small: Uint8
    point: Point
    following: Ref["Node"]
    grid: Ptr[Ptr[Int16]] = array(2, 3)
    corners: Ptr[Point] = array(2)
    data: Ptr[Int16]
    scale: float


def mixed(a: int, b: int) -> int:
    result = a // b + 3 * (a % b) + a // 4 + a % 8 + (a >> 2) + (~b << 1) + abs(a) - min(a, b, 3) + max(a, b)
    for step in range(a, b, -3 if a > b else 2):
        if step in (0, 5) or (1 < step < 4 and not b & 1):
            continue
        if step == 17:
            break
        result ^= step
    while result > 50:
        result -= 7
    a, b = b, a
    return result + (a > b) + int(a / 2)


compiled_mixed = kernel(mixed)


@kernel
def bits(value: int) -> int:
    return floor_log2(value) * 10000 + trailing_zeros(value) * 100 + count_ones(value) + clip(value, 0, 0)


@kernel
def divide(a: int, b: int = 7) -> tuple[int, bool]:
    return a // b, a % b == 0


@kernel
def factorial(n: int) -> int:
    quotient, _ = divide(b=1, a=n)
    return 1 if n < 2 else quotient * factorial(n - 1)


@kernel
def is_multiple_of_seven(n: int) -> bool:
    return divide(n)[1]


@kernel
def walk(node: Node) -> float:
    result = 0.0
    while node:
        result += node.scale * (node.point.x + node.small + node.grid[1][2] + node.data[-1] + GRID[1][node.marked + 1])
        node.corners[1] = node.point
        node.corners[1].y += 1
        node.small += 200
        node = node.following
    return result


@kernel
def scratch(target: Ptr[Int16]) -> bool:
    values = local(Int16, 6)
    fill(values, -3, 6)
    clear(values + 4, 2)
    view_as(values, Int32)[0] = 0x00020001
    copy(target, values, 6)
    first, second = local(Point), local(Point)
    first.x, first.y = 1, 2
    assign(second, first)
    return same(first, second) and first is not second and not null(Point)


@inline
def twice(value: int) -> int:
    return 2 * value


@inline
def apply(step, value: int, times: Const) -> int:
    if times == 0:
        return value
    return apply(step, step(value), times - 1)


@kernel
def eightfold(value: int) -> int:
    return apply(twice, value, 3)


def test_integers_and_control_flow_follow_python():
    for a in range(-20, 21):
        for b in (-9, -4, -1, 1, 2, 7, 30):
            assert compiled_mixed(a, b) == mixed(a, b)


def test_bit_counts():
    assert bits(0b101000) == 5 * 10000 + 3 * 100 + 2
    assert bits(0) == -10000 + 6400


def test_kernels_recurse_and_take_keywords_defaults_and_tuples():
    assert factorial(10) == 3628800
    assert is_multiple_of_seven(21) is True
    assert is_multiple_of_seven(n=22) is False


def test_structs_are_shared_with_python():
    data = np.array([100, 0], np.int16)
    last = Node(scale=0.5, small=255, marked=True, data=data[1:])
    first = Node(scale=2.0, following=last, data=data[1:], point=Point(x=-7, y=4), grid=[[0, 0, 0], [0, 0, 9]])
    assert walk(first) == 2.0 * (-7 + 9 + 100 + 5) + 0.5 * (255 + 100 - 6)
    assert (first.corners[1].x, first.corners[1].y, first.point.y) == (-7, 5, 4)
    assert last.small == (255 + 200) % 256


def test_stack_memory():
    target = allocate(Int16, 6)
    assert scratch(target)
    assert target.array.tolist() == [1, 2, -3, -3, 0, 0]


def test_helpers_take_constants_and_other_helpers():
    assert eightfold(5) == 40


def test_struct_buffers_appear_as_structured_arrays():
    points = allocate(Point, 3)
    points[2].y = 8
    assert points.array["y"].tolist() == [0, 0, 8]


def test_python_side_mistakes_are_errors():
    with pytest.raises(AttributeError):
        Point(z=1)
    with pytest.raises(OverflowError):
        Node(small=256)
    with pytest.raises(IndexError):
        Node().corners[2]
    with pytest.raises(TypeError, match="Int16"):
        scratch(np.zeros(6, np.int32))
    with pytest.raises(TypeError, match="only inside a kernel"):
        twice(1)


Colour = Literal["red", "green", "blue"]
WARMTH = table(Int8, [9, 4, 1])


class Lamp(Struct):
    colour: Colour


@kernel
def turn_to(lamp: Lamp, wanted: Colour) -> int:
    if lamp.colour == wanted:
        return -1
    if wanted in ("red", "blue") and lamp.colour != "green":
        lamp.colour = "green"
    else:
        lamp.colour = wanted
    return int(WARMTH[position_of(lamp.colour)])


def test_words_are_compared_stored_and_looked_up():
    lamp = Lamp(colour="blue")
    steps = [(turn_to(lamp, wanted), lamp.colour) for wanted in ("blue", "red", "red")]
    assert steps == [(-1, "blue"), (4, "green"), (9, "red")]
    with pytest.raises(ValueError, match="'pink' is not one of red, green, blue"):
        lamp.colour = "pink"


@kernel
def far_corner(scale: int, area: tuple[int, int, int, int], shift: int) -> int:
    x, y, width, height = area
    return scale * (x + width) + (y + height << shift)


@kernel
def far_corner_of_square(side: int) -> int:
    return far_corner(1000, (1, 2, side, side), 1)


def test_a_kernel_takes_a_tuple_from_python_and_from_a_kernel():
    assert far_corner(1000, (1, 2, 30, 40), 0) == 31042
    assert far_corner_of_square(5) == 6014
    with pytest.raises(ValueError, match="zip"):
        far_corner(1000, (1, 2, 30), 0)

"""Measures of the difference between two blocks. Widths and heights are powers of two, from 1 to 128."""

from vcodec.jit import Const, Int16, Int32, Ptr, Sample, inline, kernel, table
from vcodec.jit.simd import (
    Vec,
    butterfly,
    concatenate,
    dot_pairs,
    load,
    load_rows,
    maximum,
    ramp,
    select,
    shuffle,
    splat,
    total,
    widen,
)

_ZEROS = table(Int16, [0] * 128)


@inline
def _row_difference(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, y: int, lanes: Const) -> Vec:
    return load(a, y * a_stride, lanes) - load(b, y * b_stride, lanes)


@inline
def _pair_sums(vector: Vec, lanes: Const) -> Vec:
    return dot_pairs(vector, splat(1, Int16, lanes))


@inline
def _strip(
    a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, height: int, lanes: Const, squared: Const
) -> Vec:
    """Return partial sums over a strip `lanes` wide, whose height is a multiple of four."""
    sums = splat(0, Int32, lanes // 2)
    for _ in range(height >> 2):
        d0, d1 = (
            _row_difference(a, a_stride, b, b_stride, 0, lanes),
            _row_difference(a, a_stride, b, b_stride, 1, lanes),
        )
        d2, d3 = (
            _row_difference(a, a_stride, b, b_stride, 2, lanes),
            _row_difference(a, a_stride, b, b_stride, 3, lanes),
        )
        if squared:
            sums += dot_pairs(d0, d0) + dot_pairs(d1, d1) + dot_pairs(d2, d2) + dot_pairs(d3, d3)
        else:
            sums += _pair_sums(abs(d0) + abs(d1) + abs(d2) + abs(d3), lanes)
        a += 4 * a_stride
        b += 4 * b_stride
    return sums


@inline
def _thin_block(
    a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int, squared: Const
) -> int:
    result = 0
    for y in range(height):
        for x in range(0, width - 7, 8):
            part = _row_difference(a + x, a_stride, b + x, b_stride, y, 8)
            result += total(dot_pairs(part, part) if squared else _pair_sums(abs(part), 8))
        for x in range(width & ~7, width):
            single = a[y * a_stride + x] - b[y * b_stride + x]
            result += single * single if squared else abs(single)
    return result


@inline
def _block(
    a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int, squared: Const
) -> int:
    if height < 4 or width < 4:
        return _thin_block(a, a_stride, b, b_stride, width, height, squared)
    if width == 16:
        return _total(_strip(a, a_stride, b, b_stride, height, 16, squared), squared)
    if width == 8:
        return _total(_strip(a, a_stride, b, b_stride, height, 8, squared), squared)
    if width == 4:
        return _total(_strip(a, a_stride, b, b_stride, height, 4, squared), squared)
    result = 0
    for x in range(0, width, 32):
        result += _total(_strip(a + x, a_stride, b + x, b_stride, height, 32, squared), squared)
    return result


@inline
def _total(sums: Vec, past_32_bits: Const) -> int:
    return total(widen(sums)) if past_32_bits else total(sums)


@kernel
def sad(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int) -> int:
    """Return the sum of absolute differences."""
    return _block(a, a_stride, b, b_stride, width, height, False)


@kernel
def sad_even_rows(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int) -> int:
    """Estimate `sad` from every other row, if the block has more than eight."""
    shift = int(height > 8)
    return sad(a, a_stride << shift, b, b_stride << shift, width, height >> shift) << shift


@kernel
def sse(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int) -> int:
    """Return the sum of squared differences, each of which is below 2048."""
    return _block(a, a_stride, b, b_stride, width, height, True)


@kernel
def energy(a: Ptr[Sample], stride: int, width: int, height: int) -> int:
    """Return the sum of squares."""
    return sse(a, stride, _ZEROS + 0, 0, width, height)


@inline
def _small_tiles(
    a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: Const, height: Const, size: Const
) -> Vec:
    """Return weighted Hadamard magnitudes of a block that fills one vector, in tiles of `size` 2 or 4."""
    values = load_rows(a, a_stride, width, height) - load_rows(b, b_stride, width, height)
    values = butterfly(butterfly(values, 1), width)
    if size == 4:
        values = butterfly(butterfly(values, 2), 2 * width)
    is_dc = ramp(Int16, width * height) & (size - 1) * (width + 1) == 0
    return dot_pairs(abs(values), select(is_dc, splat(1, Int16, width * height), 4))


@inline
def _small_tiles_of_block(
    a: Ptr[Sample],
    a_stride: int,
    b: Ptr[Sample],
    b_stride: int,
    width: int,
    height: int,
    step_x: Const,
    step_y: Const,
    size: Const,
) -> int:
    sums = splat(0, Int32, step_x * step_y // 2)
    for y in range(0, height, step_y):
        for x in range(0, width, step_x):
            first, second = a + (y * a_stride + x), b + (y * b_stride + x)
            sums += _small_tiles(first, a_stride, second, b_stride, step_x, step_y, size)
    return (total(sums) + size) // (2 * size)


def _low_quarters(lane: int, lanes: int) -> int:
    """Interleave the first four of every eight lanes of two vectors, as one x86 or Arm instruction does."""
    return lane // 8 * 8 + lane % 8 // 2 + lane % 2 * lanes


def _high_quarters(lane: int, lanes: int) -> int:
    return _low_quarters(lane, lanes) + 4


def _even_eights(lane: int, lanes: int) -> int:
    return lane // 16 * 16 + lane % 8 + lane // 8 % 2 * lanes


def _odd_eights(lane: int, lanes: int) -> int:
    return _even_eights(lane, lanes) + 8


@inline
def _unpack(x: Vec, y: Vec, lanes: Const) -> tuple[Vec, Vec]:
    return shuffle(x, y, _low_quarters, lanes), shuffle(x, y, _high_quarters, lanes)


@inline
def _across(x: Vec, y: Vec, lanes: Const) -> tuple[Vec, Vec]:
    """Run two of the three horizontal stages on two rows, and return the pairs that the third would join."""
    x, y = _unpack(x, y, lanes)
    x, y = _unpack(x + y, x - y, lanes)
    return _unpack(x + y, x - y, lanes)


@inline
def _last_stage(x: Vec, y: Vec, lanes: Const) -> Vec:
    """Return half of |x + y| + |x - y|. Leaving this stage undone keeps 10-bit input within 16 bits."""
    return _pair_sums(maximum(abs(x), abs(y)), lanes)


@inline
def _finish_rows(x: Vec, y: Vec, lanes: Const) -> Vec:
    x, y = _across(x, y, lanes)
    return _last_stage(x, y, lanes) << 3


@inline
def _finish_rows_with_dc(x: Vec, y: Vec, lanes: Const, tile_lanes: Const) -> Vec:
    x, y = _across(x, y, lanes)
    first = select(ramp(Int16, lanes) & (tile_lanes - 1) == 0, splat(1, Int16, lanes), 0)
    return (_last_stage(x, y, lanes) << 3) - 3 * abs(dot_pairs(x, first) + dot_pairs(y, first))


@inline
def _four_rows(r0: Vec, r1: Vec, r2: Vec, r3: Vec) -> tuple[Vec, Vec, Vec, Vec]:
    s0, s1, d0, d1 = r0 + r1, r2 + r3, r0 - r1, r2 - r3
    return s0 + s1, s0 - s1, d0 + d1, d0 - d1


@inline
def _transform_four_rows(
    a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, y: int, lanes: Const
) -> tuple[Vec, Vec, Vec, Vec]:
    return _four_rows(
        _row_difference(a, a_stride, b, b_stride, y, lanes),
        _row_difference(a, a_stride, b, b_stride, y + 1, lanes),
        _row_difference(a, a_stride, b, b_stride, y + 2, lanes),
        _row_difference(a, a_stride, b, b_stride, y + 3, lanes),
    )


@inline
def _wide_8x8_tiles(
    a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int, lanes: Const
) -> int:
    sums = splat(0, Int32, lanes // 2)
    for y in range(0, height, 8):
        for x in range(0, width, lanes):
            t0, t1, t2, t3 = _transform_four_rows(a + x, a_stride, b + x, b_stride, y, lanes)
            u0, u1, u2, u3 = _transform_four_rows(a + x, a_stride, b + x, b_stride, y + 4, lanes)
            sums += _finish_rows_with_dc(t0 + u0, t0 - u0, lanes, 8) + _finish_rows(t1 + u1, t1 - u1, lanes)
            sums += _finish_rows(t2 + u2, t2 - u2, lanes) + _finish_rows(t3 + u3, t3 - u3, lanes)
    return total(sums)


@inline
def _two_rows(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, y: int) -> Vec:
    return concatenate(load(a, y * a_stride, 8), load(a, (y + 4) * a_stride, 8)) - concatenate(
        load(b, y * b_stride, 8), load(b, (y + 4) * b_stride, 8)
    )


@inline
def _join_halves(x: Vec, y: Vec) -> tuple[Vec, Vec]:
    upper, lower = shuffle(x, y, _even_eights, 16), shuffle(x, y, _odd_eights, 16)
    return upper + lower, upper - lower


@inline
def _narrow_8x8_tiles(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, height: int) -> int:
    sums = splat(0, Int32, 8)
    for y in range(0, height, 8):
        t0, t1, t2, t3 = _four_rows(
            _two_rows(a, a_stride, b, b_stride, y),
            _two_rows(a, a_stride, b, b_stride, y + 1),
            _two_rows(a, a_stride, b, b_stride, y + 2),
            _two_rows(a, a_stride, b, b_stride, y + 3),
        )
        t0, t1 = _join_halves(t0, t1)
        t2, t3 = _join_halves(t2, t3)
        sums += _finish_rows_with_dc(t0, t1, 16, 16) + _finish_rows(t2, t3, 16)
    return total(sums)


@kernel
def satd(a: Ptr[Sample], a_stride: int, b: Ptr[Sample], b_stride: int, width: int, height: int) -> int:
    """Return the sum of the Hadamard magnitudes of the differences, each of which is below 1024.

    Tiles are the largest squares that fit, up to 8x8. The scale is twice the orthonormal one, and a tile's
    DC counts a quarter, because an offset is cheap to code. A block one sample thick gives its `sad`.
    """
    if width >= 8 and height >= 8:
        if width == 8:
            return (_narrow_8x8_tiles(a, a_stride, b, b_stride, height) + 8) >> 4
        if width == 16:
            return (_wide_8x8_tiles(a, a_stride, b, b_stride, 16, height, 16) + 8) >> 4
        return (_wide_8x8_tiles(a, a_stride, b, b_stride, width, height, 32) + 8) >> 4
    if width == 4 and height >= 4:
        return _small_tiles_of_block(a, a_stride, b, b_stride, 4, height, 4, 4, 4)
    if height == 4 and width > 4:
        return _small_tiles_of_block(a, a_stride, b, b_stride, width, 4, 8, 4, 4)
    if width > 1 and height > 1:
        return _small_tiles_of_block(a, a_stride, b, b_stride, width, height, 2, 2, 2)
    return sad(a, a_stride, b, b_stride, width, height)

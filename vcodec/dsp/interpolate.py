"""Fractional sample interpolation of a block.

Intermediate samples have 14 bits, and are kept less INTERMEDIATE_OFFSET so that their overshoot fits 16.
Widths are 2, 4, 8 or multiples of 16, and heights even.
"""

from collections.abc import Callable

from vcodec.jit import Const, Int16, Int32, Ptr, Sample, clip, inline, kernel, local
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    load,
    narrow,
    reinterpret,
    shuffle,
    splat,
    store,
    tile,
)
from vcodec.tables.interpolation import CHROMA, TAPS

INTERMEDIATE_DEPTH = 14
INTERMEDIATE_OFFSET = 1 << (INTERMEDIATE_DEPTH - 1)
TAP_BITS = 6

Rounding = tuple[int, int, int, int]
"""Offset, shift, lowest and highest value."""


def first_pairs(lane: int, _lanes: int) -> int:
    """From each eight samples, pick what two taps weigh for four outputs: 0 1, 1 2, 2 3, 3 4."""
    return lane // 8 * 8 + (lane % 8 + 1) // 2


def second_pairs(lane: int, lanes: int) -> int:
    """Pick the same for the next two taps."""
    return first_pairs(lane, lanes) + 2


def _low_halves(lane: int, lanes: int) -> int:
    return lane // 2 * 2 + lane % 2 * lanes


def _column(lane: int, lanes: int) -> int:
    """Sums of 16 columns lie in the order 0-3, 8-11, 4-7, 12-15, which needs no shuffle across 128 bits."""
    return lane if lanes < 16 else (0, 8, 4, 12)[lane // 4] + lane % 4


def _column_twice(lane: int, lanes: int) -> int:
    return _column(lane // 2, lanes // 2)


@inline
def rounding_of(excess: int, bit_depth: int, final: bool) -> Rounding:
    """Return what turns sums with `excess` bits more than intermediates into those, or into final samples."""
    if final:
        shift = excess + INTERMEDIATE_DEPTH - bit_depth
        return 1 << (shift - 1), shift, 0, (1 << bit_depth) - 1
    return -INTERMEDIATE_OFFSET << excess, excess, -32768, 32767


@inline
def pair_rows(upper: Vec, lower: Vec, columns: Const) -> Vec:
    """Interleave the low halves of two rows of 32-bit lanes, ready for two vertical taps."""
    return shuffle(reinterpret(upper, Int16), reinterpret(lower, Int16), _low_halves, 2 * columns)


@inline
def _weigh(pairs: Vec, taps: Ptr[Int16], index: int, columns: Const) -> Vec:
    return dot_pairs(pairs, reinterpret(tile(reinterpret(load(taps, index, 2), Int32), columns), Int16))


@inline
def _four_taps(source: Ptr[Sample], taps: Ptr[Int16], columns: Const) -> Vec:
    if columns == 4:
        samples = load(source, 0, 8)
    else:
        samples = concatenate(load(source, 0, columns), load(source, 4, columns))
    first = _weigh(shuffle(samples, samples, first_pairs, 2 * columns), taps, 0, columns)
    return first + _weigh(shuffle(samples, samples, second_pairs, 2 * columns), taps, 2, columns)


@inline
def _across(source: Ptr[Sample], taps: Ptr[Int16], length: Const, columns: Const) -> Vec:
    if length == 4:
        return _four_taps(source - 1, taps + 2, columns)
    return _four_taps(source - 3, taps, columns) + _four_taps(source + 1, taps + 4, columns)


@inline
def _filtered_row(source: Ptr[Sample], taps: Ptr[Int16], shift: int, length: Const, columns: Const) -> Vec:
    return _across(source, taps, length, columns) >> shift


@inline
def _plain_row(source: Ptr[Sample], _taps: Ptr[Int16], _shift: int, _length: Const, columns: Const) -> Vec:
    samples = load(source, 0, columns)
    return reinterpret(shuffle(samples, samples, _column_twice, 2 * columns), Int32)


@inline
def _put(target: Ptr[Int16], sums: Vec, rounding: Rounding, columns: Const) -> None:
    offset, shift, lowest, highest = rounding
    values = narrow((sums + offset) >> shift)
    store(target, 0, clip(shuffle(values, values, _column, columns), lowest, highest))


Block = tuple[Ptr[Sample], int, Ptr[Int16], int, int]
"""Source and its stride, target and its stride, height."""
RowFilter = Callable[[Ptr[Sample], Ptr[Int16], int, int, int], Vec]


@inline
def _down_eight(
    row_at: RowFilter, block: Block, taps: tuple[Ptr[Int16], Ptr[Int16]], shift: int, rounding: Rounding, n: Const
) -> None:
    """Filter `n` columns downwards. The last eight rows stay in registers, as pairs of neighbours."""
    source, step, target, stride, height = block
    across, down = taps
    last = row_at(source - 3 * step, across, shift, 8, n)
    pair0 = pair1 = pair2 = pair3 = pair4 = pair5 = splat(0, Int16, 2 * n)
    for y in range(-2, 4):
        row = row_at(source + y * step, across, shift, 8, n)
        pair0, pair1, pair2, pair3, pair4, pair5 = pair1, pair2, pair3, pair4, pair5, pair_rows(last, row, n)
        last = row
    for y in range(height):
        row = row_at(source + (y + 4) * step, across, shift, 8, n)
        pair6 = pair_rows(last, row, n)
        sums = _weigh(pair0, down, 0, n) + _weigh(pair2, down, 2, n)
        _put(target + y * stride, sums + _weigh(pair4, down, 4, n) + _weigh(pair6, down, 6, n), rounding, n)
        pair0, pair1, pair2, pair3, pair4, pair5, last = pair1, pair2, pair3, pair4, pair5, pair6, row


@inline
def _down_four(
    row_at: RowFilter, block: Block, taps: tuple[Ptr[Int16], Ptr[Int16]], shift: int, rounding: Rounding, n: Const
) -> None:
    source, step, target, stride, height = block
    across, down = taps
    middle, last = row_at(source, across, shift, 4, n), row_at(source + step, across, shift, 4, n)
    pair0, pair1 = pair_rows(row_at(source - step, across, shift, 4, n), middle, n), pair_rows(middle, last, n)
    for y in range(height):
        row = row_at(source + (y + 2) * step, across, shift, 4, n)
        pair2 = pair_rows(last, row, n)
        _put(target + y * stride, _weigh(pair0, down, 2, n) + _weigh(pair2, down, 4, n), rounding, n)
        pair0, pair1, last = pair1, pair2, row


@inline
def _strip(block: Block, phases: tuple[int, int, int], bit_depth: int, final: bool, length: Const, n: Const) -> None:
    """Interpolate `n` columns with filters of `length` taps."""
    source, step, target, stride, height = block
    filter_set, fraction_x, fraction_y = phases
    taps, shift = (TAPS[filter_set][fraction_x], TAPS[filter_set][fraction_y]), bit_depth - 8
    rounding = rounding_of(TAP_BITS if fraction_x and fraction_y else shift, bit_depth, final)
    if fraction_x and fraction_y:
        if length == 8:
            _down_eight(_filtered_row, block, taps, shift, rounding, n)
        else:
            _down_four(_filtered_row, block, taps, shift, rounding, n)
    elif fraction_y:
        if length == 8:
            _down_eight(_plain_row, block, taps, shift, rounding, n)
        else:
            _down_four(_plain_row, block, taps, shift, rounding, n)
    elif fraction_x:
        for y in range(height):
            _put(target + y * stride, _across(source + y * step, taps[0], length, n), rounding, n)
    else:
        scale, offset = (1, 0) if final else (1 << (INTERMEDIATE_DEPTH - bit_depth), INTERMEDIATE_OFFSET)
        for y in range(height):
            store(target, y * stride, load(source, y * step, n) * scale - offset)


@inline
def _strips(block: Block, width: int, phases: tuple[int, int, int], bit_depth: int, final: bool, length: Const) -> None:
    source, step, target, stride, height = block
    if width >= 16:
        for x in range(0, width, 16):
            _strip((source + x, step, target + x, stride, height), phases, bit_depth, final, length, 16)
    elif width == 8:
        _strip(block, phases, bit_depth, final, length, 8)
    else:
        _strip(block, phases, bit_depth, final, length, 4)


@kernel
def interpolate_luma(
    source: Ptr[Sample],
    source_stride: int,
    target: Ptr[Int16],
    stride: int,
    width: int,
    height: int,
    fraction_x: int,
    fraction_y: int,
    filter_set: int,
    bit_depth: int,
    final: bool,
) -> None:
    """Write final or intermediate samples for a position in sixteenths past `source`."""
    block = (source, source_stride, target, stride, height)
    _strips(block, width, (filter_set, fraction_x, fraction_y), bit_depth, final, 8)


@kernel
def interpolate_chroma(
    source: Ptr[Sample],
    source_stride: int,
    target: Ptr[Int16],
    stride: int,
    width: int,
    height: int,
    fraction_x: int,
    fraction_y: int,
    bit_depth: int,
    final: bool,
) -> None:
    """Write final or intermediate samples for a position in thirty-seconds past `source`."""
    if width == 2:
        wider = local(Int16, 4 * 128)
        interpolate_chroma(source, source_stride, wider, 4, 4, height, fraction_x, fraction_y, bit_depth, final)
        for y in range(height):
            store(target, y * stride, load(wider, 4 * y, 2))
    else:
        block = (source, source_stride, target, stride, height)
        _strips(block, width, (CHROMA, fraction_x, fraction_y), bit_depth, final, 4)

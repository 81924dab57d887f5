"""Fractional sample interpolation (8.5.6.3) of a block, in strips that are filtered two rows at a time.

Intermediate samples have 14 bits, and are kept less INTERMEDIATE_OFFSET so that their overshoot fits 16.
Widths are 2, 4, 8 or multiples of 16, and heights even.
"""

from collections.abc import Callable

from vcodec.dsp.pairs import repeat_pair
from vcodec.jit import Const, Int16, Ptr, Sample, clip, inline, kernel, local, prefetch
from vcodec.jit.simd import (
    Vec,
    concatenate,
    dot_pairs,
    load,
    load_rows,
    reinterpret,
    shuffle,
    store,
    store_rows,
)
from vcodec.tables.interpolation import CHROMA, TAPS

INTERMEDIATE_DEPTH = 14
INTERMEDIATE_OFFSET = 1 << (INTERMEDIATE_DEPTH - 1)
TAP_BITS = 6
LOOK_AHEAD = 64
"""Blocks this many samples to the right tend to move alike, so their reference samples are fetched early."""

Rounding = tuple[int, int, int, int]
"""Offset, shift, lowest and highest value."""
Block = tuple[Ptr[Sample], int, Ptr[Int16], int, int]
"""Source and its stride, target and its stride, height."""
Filters = tuple[Ptr[Int16], Ptr[Int16], int]
"""The horizontal taps, the vertical taps, and the shift between the two passes."""
RowFilter = Callable[[Ptr[Sample], int, Filters, int, int], Vec]


def first_pairs(lane: int, _lanes: int) -> int:
    """From each eight samples, pick what two taps weigh for four outputs: 0 1, 1 2, 2 3, 3 4."""
    return lane // 8 * 8 + (lane % 8 + 1) // 2


def second_pairs(lane: int, lanes: int) -> int:
    """Pick the same for the next two taps."""
    return first_pairs(lane, lanes) + 2


def _layout(columns: int) -> list[tuple[int, int]]:
    """Return the row and column of each sum for two rows. In this order, few shuffles cross 128 bits."""
    return [(row, column) for quad in (0, 4) for row in (0, 1) for column in range(columns) if column & 4 == quad]


def _into_layout(lane: int, lanes: int) -> int:
    row, column = _layout(lanes // 4)[lane // 2]
    return row * (lanes // 4) + column


def _out_of_layout(lane: int, lanes: int) -> int:
    return 2 * _layout(lanes // 2).index(divmod(lane, lanes // 2))


def _pairs_down(lane: int, lanes: int) -> int:
    """From two vectors of two rows, pair the second row with the third, and the third with the fourth."""
    layout = _layout(lanes // 4)
    row, column = layout[lane // 2]
    vector, row = divmod(row + 1 + lane % 2, 2)
    return vector * lanes + 2 * layout.index((row, column))


@inline
def rounding_of(excess: int, bit_depth: int, final: bool) -> Rounding:
    """Return what turns sums with `excess` bits more than intermediates into those, or into final samples."""
    if final:
        shift = excess + INTERMEDIATE_DEPTH - bit_depth
        return 1 << (shift - 1), shift, 0, (1 << bit_depth) - 1
    return -INTERMEDIATE_OFFSET << excess, excess, -32768, 32767


@inline
def _look_ahead(source: Ptr[Sample], step: int) -> None:
    prefetch(source + LOOK_AHEAD)
    prefetch(source + (step + LOOK_AHEAD))


@inline
def _weigh(pairs: Vec, taps: Ptr[Int16], first_tap: int, n: Const) -> Vec:
    return dot_pairs(pairs, repeat_pair(taps, first_tap >> 1, 4 * n))


@inline
def _four_taps(source: Ptr[Sample], step: int, taps: Ptr[Int16], first_tap: int, n: Const) -> Vec:
    if n == 4:
        samples = load_rows(source, step, 8, 2)
    else:
        samples = concatenate(load_rows(source, step, n, 2), load_rows(source + 4, step, n, 2))
    sums = _weigh(shuffle(samples, samples, first_pairs, 4 * n), taps, first_tap, n)
    return sums + _weigh(shuffle(samples, samples, second_pairs, 4 * n), taps, first_tap + 2, n)


@inline
def _filter_horizontally(source: Ptr[Sample], step: int, taps: Ptr[Int16], length: Const, n: Const) -> Vec:
    _look_ahead(source, step)
    if length == 4:
        return _four_taps(source - 1, step, taps, 2, n)
    return _four_taps(source - 3, step, taps, 0, n) + _four_taps(source + 1, step, taps, 4, n)


@inline
def _filtered_rows(source: Ptr[Sample], step: int, filters: Filters, length: Const, n: Const) -> Vec:
    return reinterpret(_filter_horizontally(source, step, filters[0], length, n) >> filters[2], Int16)


@inline
def _plain_rows(source: Ptr[Sample], step: int, _filters: Filters, _length: Const, n: Const) -> Vec:
    _look_ahead(source, step)
    samples = load_rows(source, step, n, 2)
    return shuffle(samples, samples, _into_layout, 4 * n)


@inline
def _put(target: Ptr[Int16], stride: int, sums: Vec, rounding: Rounding, n: Const) -> None:
    offset, shift, lowest, highest = rounding
    values = reinterpret((sums + offset) >> shift, Int16)
    store_rows(target, stride, clip(shuffle(values, values, _out_of_layout, 2 * n), lowest, highest), 2)


@inline
def _filter_vertically(
    rows_at: RowFilter, block: Block, filters: Filters, rounding: Rounding, length: Const, n: Const
) -> None:
    """Filter `n` columns downwards. The rows under the taps stay in registers, paired with their neighbours."""
    source, step, target, stride, height = block
    source += (1 - length // 2) * step
    last = rows_at(source + step, step, filters, length, n)
    oldest = older = old = shuffle(rows_at(source, 0, filters, length, n), last, _pairs_down, 4 * n)
    for y in range(3, length - 1, 2):
        rows = rows_at(source + y * step, step, filters, length, n)
        oldest, older, old, last = older, old, shuffle(last, rows, _pairs_down, 4 * n), rows
    for y in range(0, height, 2):
        rows = rows_at(source + (y + length - 1) * step, step, filters, length, n)
        new = shuffle(last, rows, _pairs_down, 4 * n)
        sums = _weigh(old, filters[1], length // 2, n) + _weigh(new, filters[1], length // 2 + 2, n)
        if length == 8:
            sums += _weigh(oldest, filters[1], 0, n) + _weigh(older, filters[1], 2, n)
        _put(target + y * stride, stride, sums, rounding, n)
        oldest, older, old, last = older, old, new, rows


@inline
def _strip(block: Block, phases: tuple[int, int, int], bit_depth: int, final: bool, length: Const, n: Const) -> None:
    """Interpolate `n` columns with filters of `length` taps."""
    source, step, target, stride, height = block
    filter_set, fraction_x, fraction_y = phases
    filters = (TAPS[filter_set][fraction_x], TAPS[filter_set][fraction_y], bit_depth - 8)
    if fraction_x and fraction_y:
        _filter_vertically(_filtered_rows, block, filters, rounding_of(TAP_BITS, bit_depth, final), length, n)
    elif fraction_y:
        _filter_vertically(_plain_rows, block, filters, rounding_of(bit_depth - 8, bit_depth, final), length, n)
    elif fraction_x:
        rounding = rounding_of(bit_depth - 8, bit_depth, final)
        for y in range(0, height, 2):
            sums = _filter_horizontally(source + y * step, step, filters[0], length, n)
            _put(target + y * stride, stride, sums, rounding, n)
    else:
        shift, offset = (0, 0) if final else (INTERMEDIATE_DEPTH - bit_depth, INTERMEDIATE_OFFSET)
        for y in range(height):
            prefetch(source + (y * step + LOOK_AHEAD))
            store(target, y * stride, (load(source, y * step, n) << shift) - offset)


@inline
def _strips(block: Block, width: int, phases: tuple[int, int, int], bit_depth: int, final: bool, length: Const) -> None:
    source, step, target, stride, height = block
    if width == 4:
        _strip(block, phases, bit_depth, final, length, 4)
    elif width == 8:
        _strip(block, phases, bit_depth, final, length, 8)
    elif width == 16:
        _strip(block, phases, bit_depth, final, length, 16)
    else:
        for x in range(0, width, 16):
            _strip((source + x, step, target + x, stride, height), phases, bit_depth, final, length, 16)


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
    """Write final or intermediate luma samples for a position in sixteenths past `source` (8.5.6.3.2)."""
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
    """Write final or intermediate chroma samples for a position in thirty-seconds past `source` (8.5.6.3.4)."""
    if width == 2:
        wider = local(Int16, 4 * 128)
        interpolate_chroma(source, source_stride, wider, 4, 4, height, fraction_x, fraction_y, bit_depth, final)
        for y in range(height):
            store(target, y * stride, load(wider, 4 * y, 2))
    else:
        block = (source, source_stride, target, stride, height)
        _strips(block, width, (CHROMA, fraction_x, fraction_y), bit_depth, final, 4)

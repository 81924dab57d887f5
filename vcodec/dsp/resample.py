"""Interpolation for reference picture resampling, RPR (8.5.6.3), where positions advance by any step."""

from vcodec.dsp.interpolate import TAP_BITS, rounding_of
from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, array, clip, copy, inline, kernel, local
from vcodec.jit.simd import Vec, concatenate, dot_pairs, evens, load, madd, narrow, odds, splat, store
from vcodec.tables.interpolation import TAPS

TILE = 16
MAX_SPAN = 2 * TILE + 8
"""The most reference samples that a side of a tile reads."""


class Positions(Struct):
    """Where each column, or each row, of a tile lies in the source."""

    first_tap: Ptr[Int16] = array(TILE)  # the source column or row under the first of the eight taps
    phase: Ptr[Int16] = array(TILE)  # the fractional position: sixteenths for luma, thirty-seconds for chroma
    filter_set: int  # the first index of TAPS


@inline
def _four(source: Ptr[Int16], starts: Ptr[Int16]) -> Vec:
    left = concatenate(load(source, starts[0], 8), load(source, starts[1], 8))
    return concatenate(left, concatenate(load(source, starts[2], 8), load(source, starts[3], 8)))


@inline
def _taps_of(columns: Positions, x: int) -> Vec:
    filters = TAPS[columns.filter_set]
    phase = columns.phase + x
    left = concatenate(load(filters[phase[0]], 0, 8), load(filters[phase[1]], 0, 8))
    return concatenate(left, concatenate(load(filters[phase[2]], 0, 8), load(filters[phase[3]], 0, 8)))


@kernel
def resample_tile(
    source: Ptr[Sample],
    source_stride: int,
    columns: Positions,
    rows: Positions,
    target: Ptr[Int16],
    stride: int,
    width: int,
    height: int,
    bit_depth: int,
    final: bool,
) -> None:
    """Write up to TILE by TILE final or intermediate samples. At least four columns need a position."""
    filtered = local(Int16, MAX_SPAN * TILE)
    line = local(Int16, TILE)
    for x in range(0, width, 4):
        horizontal_taps = _taps_of(columns, x)
        for y in range(rows.first_tap[height - 1] + 8):
            products = dot_pairs(_four(source + y * source_stride, columns.first_tap + x), horizontal_taps)
            halves = evens(products) + odds(products)
            store(filtered, y * TILE + x, (evens(halves) + odds(halves)) >> (bit_depth - 8))
    offset, shift, lowest, highest = rounding_of(TAP_BITS, bit_depth, final)
    for y in range(height):
        vertical_taps = TAPS[rows.filter_set][rows.phase[y]]
        first = filtered + rows.first_tap[y] * TILE
        sums = splat(offset, Int32, TILE)
        for tap in range(0, 8, 2):
            upper, lower = load(first, tap * TILE, TILE), load(first, (tap + 1) * TILE, TILE)
            sums += madd(upper, vertical_taps[tap], lower, vertical_taps[tap + 1])
        store(line, 0, clip(narrow(sums >> shift), lowest, highest))
        copy(target + y * stride, line, width)

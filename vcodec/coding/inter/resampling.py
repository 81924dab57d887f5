"""Reference picture resampling (RPR, in 8.5.6.3): prediction from a picture whose scaling window has another size."""

from vcodec.coding.inter.window import window_past_edge, window_size
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import Area, Y
from vcodec.dsp.resample import MAX_SPAN, TILE, Positions, resample_tile
from vcodec.jit import Int16, Ptr, Sample, inline, kernel, local
from vcodec.tables.interpolation import (
    AFFINE,
    AFFINE_REDUCING,
    CHROMA,
    CHROMA_REDUCING,
    HALF_SAMPLE,
    REDUCING,
    REGULAR,
)

_SAME_SIZE = 1 << 14
_POSITION_BITS = 10
_SCRATCH = window_size(MAX_SPAN)


@kernel
def _filter_set(component: int, luma_set: int, scale: int) -> int:
    """Return the interpolation filters of one direction; ratios above 1.25 and above 1.75 have their own."""
    reduction = int(4 * scale > 5 * _SAME_SIZE) + int(4 * scale > 7 * _SAME_SIZE)
    if component != Y:
        return CHROMA_REDUCING + reduction - 1 if reduction else CHROMA
    if reduction:
        return (AFFINE_REDUCING if luma_set == AFFINE else REDUCING) + reduction - 1
    return REGULAR if luma_set == HALF_SAMPLE and scale != _SAME_SIZE else luma_set


@kernel
def _origin(position: int, mv: int, scale: int, phase_bits: int, sited_between: bool) -> int:
    """Return where a sample of the scaling window lies in the reference's, with _POSITION_BITS of fraction."""
    scaled = ((position << phase_bits) + mv) * scale + (8 * (scale - _SAME_SIZE) if sited_between else 0)
    rounded = (abs(scaled) + (8 << phase_bits)) >> (phase_bits + 4)
    return rounded if scaled >= 0 else -rounded


@inline
def _place(positions: Positions, origin: int, start: int, scale: int, phase_bits: int) -> int:
    """Fill in the positions of a tile's samples from `start` on, and return that of the first tap."""
    step = (scale + 8) >> 4
    shift = _POSITION_BITS - phase_bits
    first = origin + start * step + (1 << (shift - 1))
    for index in range(TILE):
        position = first + index * step
        positions.first_tap[index] = min((position >> _POSITION_BITS) - (first >> _POSITION_BITS), MAX_SPAN - 8)
        positions.phase[index] = (position >> shift) & ((1 << phase_bits) - 1)
    return (first >> _POSITION_BITS) - 3


@kernel
def predict_resampled(
    context: Context,
    reference: Reference,
    component: int,
    area: Area,
    mv: tuple[int, int],
    filter_set: int,
    target: Ptr[Int16],
    stride: int,
    final: bool,
) -> None:
    """Write final or intermediate samples. The vector is in 1/16 of a luma sample, or 1/32 of a chroma sample."""
    x, y, width, height = area
    mv_x, mv_y = mv
    sps = context.sps
    pps = context.pps
    chroma = component != Y
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    phase_bits = 5 if chroma else 4
    between_x, between_y = (
        chroma and not sps.chroma_horizontal_collocated,
        chroma and not sps.chroma_vertical_collocated,
    )
    origin_x = _origin(x - (pps.scaling_window_left >> shift_x), mv_x, reference.scale_x, phase_bits, between_x)
    origin_y = _origin(y - (pps.scaling_window_top >> shift_y), mv_y, reference.scale_y, phase_bits, between_y)
    origin_x += reference.scaling_window_left << (_POSITION_BITS - shift_x)
    origin_y += reference.scaling_window_top << (_POSITION_BITS - shift_y)

    columns, rows = local(Positions), local(Positions)
    scratch = local(Sample, _SCRATCH)
    columns.filter_set = _filter_set(component, filter_set, reference.scale_x)
    rows.filter_set = _filter_set(component, filter_set, reference.scale_y)
    for tile_y in range(0, height, TILE):
        top = _place(rows, origin_y, tile_y, reference.scale_y, phase_bits)
        tile_height = min(height, TILE)
        span = rows.first_tap[tile_height - 1] + 8
        for tile_x in range(0, width, TILE):
            left = _place(columns, origin_x, tile_x, reference.scale_x, phase_bits)
            source, step = window_past_edge(context, reference, component, left, top, MAX_SPAN, span, scratch)
            corner = target + (tile_y * stride + tile_x)
            resample_tile(
                source, step, columns, rows, corner, stride, min(width, TILE), tile_height, sps.bit_depth, final
            )

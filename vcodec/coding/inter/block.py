"""Fractional sample interpolation (8.5.6.3): one component of a block from one reference picture.

Positions and sizes are in the component's samples, and vectors in sixteenths of a luma sample.
"""

from vcodec.coding.inter.resampling import predict_resampled
from vcodec.coding.inter.window import WINDOW_SIZE, reference_window
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.parameters import Reference, Sequence
from vcodec.coding.state.picture import Area, Y
from vcodec.dsp.interpolate import interpolate_chroma, interpolate_luma
from vcodec.jit import Int16, Ptr, Sample, inline, kernel, local
from vcodec.tables.interpolation import HALF_SAMPLE, REGULAR

LUMA, CHROMA = 1, 2
"""The bits of a `components` mask."""


@inline
def component_range(sps: Sequence, components: int) -> tuple[int, int]:
    """Return the first component of a mask of LUMA and CHROMA, and the one after its last."""
    return 0 if components & LUMA else 1, sps.component_count if components & CHROMA else 1


@inline
def chroma_vector(sps: Sequence, mv_x: int, mv_y: int) -> tuple[int, int]:
    """Return a vector in thirty-seconds of a chroma sample."""
    return mv_x << (1 - sps.shift_x[1]), mv_y << (1 - sps.shift_y[1])


@kernel
def predict_from_reference(
    context: Context,
    reference: Reference,
    component: int,
    area: Area,
    mv: Mv,
    filter_set: int,
    target: Ptr[Int16],
    stride: int,
    final: bool,
) -> None:
    """Write the final or intermediate samples of an area from one reference. `filter_set` is that of luma."""
    x, y, width, height = area
    mv_x, mv_y = (mv.x, mv.y) if component == Y else chroma_vector(context.sps, mv.x, mv.y)
    if reference.scaled:
        predict_resampled(context, reference, component, area, (mv_x, mv_y), filter_set, target, stride, final)
        return
    scratch = local(Sample, WINDOW_SIZE)
    bit_depth = context.sps.bit_depth
    if component == Y:
        left, top = x + (mv_x >> 4) - 3, y + (mv_y >> 4) - 3
        window, step = reference_window(context, reference, Y, left, top, width + 7, height + 7, scratch)
        source = window + 3 * (step + 1)
        interpolate_luma(
            source, step, target, stride, width, height, mv_x & 15, mv_y & 15, filter_set, bit_depth, final
        )
    else:
        left, top = x + (mv_x >> 5) - 1, y + (mv_y >> 5) - 1
        window, step = reference_window(context, reference, component, left, top, width + 3, height + 3, scratch)
        interpolate_chroma(
            window + (step + 1), step, target, stride, width, height, mv_x & 31, mv_y & 31, bit_depth, final
        )


@inline
def component_area(sps: Sequence, component: int, area: Area) -> Area:
    """Return an area of luma samples in a component's own."""
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    return area[0] >> shift_x, area[1] >> shift_y, area[2] >> shift_x, area[3] >> shift_y


@inline
def has_scaled_reference(context: Context, motion: Motion) -> bool:
    """Tell whether `motion` uses a reference picture that has to be resampled."""
    for lx in range(2):
        if motion.ref_idx[lx] >= 0 and context.slice.references[lx][motion.ref_idx[lx]].scaled:
            return True
    return False


@inline
def luma_filter_set(motion: Motion) -> int:
    """Return the luma interpolation filters of a block that is not affine, by its hpelIfIdx."""
    return HALF_SAMPLE if motion.half_sample_filter else REGULAR


@inline
def predict_list(
    context: Context, motion: Motion, lx: int, component: int, area: Area, target: Ptr[Int16], stride: int, final: bool
) -> None:
    """Predict from one list of `motion`."""
    reference = context.slice.references[lx][motion.ref_idx[lx]]
    mv = motion.mv[lx]
    predict_from_reference(context, reference, component, area, mv, luma_filter_set(motion), target, stride, final)

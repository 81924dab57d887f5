"""The window of reference samples that a block reads, for a position anywhere in or around the picture.

Interpolation (8.5.6.3) clips or wraps each coordinate. Here a window that crosses an edge is copied with that padding,
so that the filters need no checks.
"""

from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import sample_at
from vcodec.dsp.edges import COLUMNS, copy_clamped
from vcodec.jit import Ptr, Sample, clip, inline, kernel


def window_size(side: int) -> int:
    """Return the scratch samples that a window of up to `side` by `side` needs."""
    return COLUMNS + (side + 2 * COLUMNS) * side


WINDOW_SIZE = window_size(128 + 8)


@inline
def _is_padded(context: Context, reference: Reference, component: int, area: tuple[int, int, int, int]) -> bool:
    """Tell whether the picture's own border already holds what lies outside the bounds."""
    left, top, right, bottom = area
    picture = reference.picture
    bounds = context.slice
    if context.pps.wraparound_offset or bounds.bounds_left or bounds.bounds_top:
        return False
    if bounds.bounds_right != picture.width or bounds.bounds_bottom != picture.height:
        return False
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    room_x, room_y = min(left, (picture.width >> shift_x) - right), min(top, (picture.height >> shift_y) - bottom)
    # The last row of the border is left for SIMD loads that reach past the area.
    return -room_x <= picture.padding >> shift_x and -room_y < picture.padding >> shift_y


@kernel
def window_past_edge(
    context: Context,
    reference: Reference,
    component: int,
    left: int,
    top: int,
    width: int,
    height: int,
    scratch: Ptr[Sample],
) -> tuple[Ptr[Sample], int]:
    """Like `reference_window`, for an area that leaves the picture or subpicture, or lies in a scaled reference."""
    picture = reference.picture
    bounds = context.slice
    x0, y0, x1, y1 = 0, 0, picture.width, picture.height
    wrap = 0
    if not reference.scaled:
        if _is_padded(context, reference, component, (left, top, left + width, top + height)):
            return sample_at(picture.planes, component, left, top), picture.planes.stride[component]
        x0, y0, x1, y1 = bounds.bounds_left, bounds.bounds_top, bounds.bounds_right, bounds.bounds_bottom
        wrap = context.pps.wraparound_offset
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    x0, y0, x1, y1 = x0 >> shift_x, y0 >> shift_y, x1 >> shift_x, y1 >> shift_y
    wrap = wrap >> shift_x
    source, source_stride = sample_at(picture.planes, component, x0, y0), picture.planes.stride[component]
    target, stride = scratch + COLUMNS, (width + 2 * COLUMNS - 1) & -COLUMNS

    # With wrap-around, the columns left of the picture, in it and right of it each come from their own place.
    done = 0
    for side in range(-1, 2):
        end = clip((side + 1) * (picture.width >> shift_x) - left, 0, width) if wrap and side < 1 else width
        if end > done:
            x = left + done - side * wrap - x0
            copy_clamped(
                source, source_stride, x1 - x0, y1 - y0, x, top - y0, target + done, stride, end - done, height
            )
            done = end
    return target, stride


@inline
def reference_window(
    context: Context,
    reference: Reference,
    component: int,
    left: int,
    top: int,
    width: int,
    height: int,
    scratch: Ptr[Sample],
) -> tuple[Ptr[Sample], int]:
    """Return the top left sample of an area and its stride: in the picture if they are there, else in `scratch`."""
    bounds = context.slice
    planes = reference.picture.planes
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    room_x = ((left << shift_x) - bounds.bounds_left) | (bounds.bounds_right - ((left + width) << shift_x))
    room_y = ((top << shift_y) - bounds.bounds_top) | (bounds.bounds_bottom - ((top + height) << shift_y))
    if room_x | room_y >= 0 and not reference.scaled:
        return sample_at(planes, component, left, top), planes.stride[component]
    return window_past_edge(context, reference, component, left, top, width, height, scratch)

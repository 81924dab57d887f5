"""Reads an area of a reference picture, with padding in place of the samples outside a window."""

from vcodec.coding.inter.window import reference_window, window_size
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Reference
from vcodec.coding.state.picture import Area
from vcodec.dsp.edges import COLUMNS, copy_clamped
from vcodec.extensions.windowed_refinement.kernels import TILE, extrapolate
from vcodec.extensions.windowed_refinement.window import Window
from vcodec.jit import Ptr, Sample, inline, kernel, local

_SURROUND = 3
"""An estimate draws on samples this far from the edge."""
_SETTLED = 3
"""Past this many samples outside the window, padding no longer changes with the distance."""
PADDED_SIZE = window_size(TILE + 32)


@inline
def holds(window: Window, area: Area) -> bool:
    """Tell whether an area lies wholly inside the window."""
    x, y, width, height = area
    return (x - window.left) | (y - window.top) | (window.right - x - width) | (window.bottom - y - height) >= 0


@inline
def seen_from(window: Window, x: int, y: int, moved: Window) -> Window:
    """Return `moved`, set to the window in coordinates that start at (x, y)."""
    moved.left, moved.top = window.left - x, window.top - y
    moved.right, moved.bottom = window.right - x, window.bottom - y
    moved.padding = window.padding
    return moved


@kernel
def read_padded(
    context: Context,
    reference: Reference,
    component: int,
    window: Window,
    x: int,
    y: int,
    width: int,
    height: int,
    scratch: Ptr[Sample],
) -> tuple[Ptr[Sample], int]:
    """Return an area's samples and their stride, as `reference_window` does, but padded outside `window`.

    The area may lie in, near or after the window. `mirror` and `blend` get the nearest samples here, and differ only
    in `interpolate_mirrored`.
    """
    if holds(window, (x, y, width, height)):
        return reference_window(context, reference, component, x, y, width, height, scratch)
    x, y = min(x, window.right + _SETTLED), min(y, window.bottom + _SETTLED)
    estimates = window.padding in ("depth", "border")
    surround = _SURROUND if estimates else 0
    left, right = min(x, window.right - 1) - surround, max(x + width, window.left + 1) + surround
    top, bottom = min(y, window.bottom - 1) - surround, max(y + height, window.top + 1) + surround
    inside = seen_from(window, left, top, local(Window))
    inside.left, inside.right = max(inside.left, 0), min(inside.right, right - left)
    inside.top, inside.bottom = max(inside.top, 0), min(inside.bottom, bottom - top)

    columns, rows = inside.right - inside.left, inside.bottom - inside.top
    fetched = local(Sample, PADDED_SIZE)
    source, step = reference_window(
        context, reference, component, left + inside.left, top + inside.top, columns, rows, fetched
    )
    padded, stride = scratch + COLUMNS, (right - left + COLUMNS - 1) & -COLUMNS
    copy_clamped(source, step, columns, rows, -inside.left, -inside.top, padded, stride, right - left, bottom - top)
    if estimates:
        extrapolate(padded, stride, right - left, bottom - top, inside)
    return padded + ((y - top) * stride + x - left), stride

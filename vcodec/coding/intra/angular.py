"""Angular intra prediction (8.4.5.2.13): wide angles, the choice of filters, and when PDPC applies."""

from vcodec.coding.intra.references import References, choose_lines
from vcodec.coding.state.blocks import DC, DIAGONAL, HORIZONTAL, VERTICAL
from vcodec.dsp.angular import (
    CUBIC,
    GAUSSIAN,
    LINEAR,
    combine_with_left,
    combine_with_top,
    predict_horizontal_or_vertical,
    project_line,
)
from vcodec.dsp.transpose import transpose_block
from vcodec.jit import Int16, Ptr, Sample, floor_log2, inline, kernel, local, table
from vcodec.tables.intra import ANGLES, GAUSSIAN_THRESHOLDS, INVERSE_ANGLES

_ANGLES = table(Int16, ANGLES)
_INVERSE_ANGLES = table(Int16, INVERSE_ANGLES)
_GAUSSIAN_THRESHOLDS = table(Int16, GAUSSIAN_THRESHOLDS)


@inline
def wide_angle_mode(mode: int, aspect: int) -> int:
    """Return the wide-angle mapping of `mode`, from -14 to 80 (8.4.5.2.7). `aspect` is log2 of width / height."""
    replaced = 6 + 2 * abs(aspect) if abs(aspect) > 1 else 6
    if aspect > 0 and DC < mode < 2 + replaced:
        return mode + 65
    if aspect < 0 and mode > 66 - replaced:
        return mode - 67
    return mode


@inline
def _interpolation(references: References, distance: int, whole_samples: bool) -> int:
    """Choose the interpolation filter: fC (CUBIC) or fG (GAUSSIAN) for luma. `distance` is minDistVerHor."""
    if not references.luma:
        return LINEAR
    threshold = _GAUSSIAN_THRESHOLDS[floor_log2(references.width * references.height) >> 1]
    return GAUSSIAN if references.plain_luma and not whole_samples and distance > threshold else CUBIC


@inline
def _extend_main_reference(
    main: Ptr[Sample], side: Ptr[Sample], count: int, side_size: int, inverse_angle: int
) -> None:
    """Project `count` samples of the side reference onto the negative indices of the main one."""
    for i in range(1, count + 1):
        main[-i] = side[min((i * inverse_angle + 256) >> 9, side_size)]


@kernel
def predict_angular(references: References, mode: int, target: Ptr[Sample], stride: int) -> None:
    """Predict with one of the modes 2 to 66, with PDPC (8.4.5.2.15) where it applies."""
    width, height = references.width, references.height
    ref_line = references.ref_line
    bit_depth = references.bit_depth
    mode = wide_angle_mode(mode, references.aspect)
    vertical = mode >= DIAGONAL
    # The distance from the vertical or the horizontal mode, with the sign of intraPredAngle.
    offset = mode - VERTICAL if vertical else HORIZONTAL - (mode if mode > 0 else mode + 2)
    angle, inverse_angle = _ANGLES[abs(offset)], _INVERSE_ANGLES[abs(offset)]
    top, left = choose_lines(references, angle != 0 and angle & 31 == 0)
    if angle == 0:
        top, left = top + ref_line, left + ref_line
        predict_horizontal_or_vertical(top, left, target, stride, width, height, vertical, references.pdpc, bit_depth)
        return

    main, side, side_size = (top, left, height) if vertical else (left, top, width)
    if offset < 0:
        angle = -angle
        _extend_main_reference(main, side, -ref_line - ((side_size + ref_line) * angle >> 5), side_size, inverse_angle)
    interpolation = _interpolation(references, abs(offset), angle & 31 == 0)
    position = (1 + ref_line) * angle
    if vertical:
        project_line(main + ref_line, target, stride, width, height, position, angle, interpolation, bit_depth)
    else:
        transposed, step = local(Sample, 64 * 64), max(height, 4)
        project_line(main + ref_line, transposed, step, height, width, position, angle, interpolation, bit_depth)
        transpose_block(transposed, step, target, stride, width, height)

    scale = min(2, floor_log2(side_size) - floor_log2(3 * inverse_angle - 2) + 8)
    if references.pdpc and offset > 0 and scale >= 0:
        if vertical:
            combine_with_left(side, target, stride, width, height, inverse_angle, scale)
        else:
            combine_with_top(side, target, stride, width, height, inverse_angle, scale)

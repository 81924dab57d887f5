"""The angular modes: wide angles, the choice of filters, and when PDPC applies."""

from vcodec.coding.intra.references import References, choose_lines
from vcodec.coding.state.blocks import DC, DIAGONAL, HORIZONTAL, VERTICAL
from vcodec.dsp.angular import (
    CUBIC,
    GAUSSIAN,
    LINEAR,
    combine_with_left,
    combine_with_top,
    predict_straight,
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
    """Return the mode, from -14 to 80, that replaces `mode` in a block whose log2 of width / height is `aspect`."""
    replaced = 6 + 2 * abs(aspect) if abs(aspect) > 1 else 6
    if aspect > 0 and DC < mode < 2 + replaced:
        return mode + 65
    if aspect < 0 and mode > 66 - replaced:
        return mode - 67
    return mode


@inline
def _interpolation(references: References, distance: int, whole_samples: bool) -> int:
    if not references.luma:
        return LINEAR
    threshold = _GAUSSIAN_THRESHOLDS[floor_log2(references.width * references.height) >> 1]
    return GAUSSIAN if references.plain_luma and not whole_samples and distance > threshold else CUBIC


@inline
def _extend_backwards(main: Ptr[Sample], side: Ptr[Sample], count: int, side_size: int, inverse_angle: int) -> None:
    for i in range(1, count + 1):
        main[-i] = side[min((i * inverse_angle + 256) >> 9, side_size)]


@kernel
def predict_angular(references: References, mode: int, target: Ptr[Sample], stride: int) -> None:
    width, height, ref_line, bit_depth = references.width, references.height, references.ref_line, references.bit_depth
    mode = wide_angle_mode(mode, references.aspect)
    vertical = mode >= DIAGONAL
    slant = mode - VERTICAL if vertical else HORIZONTAL - (mode if mode > 0 else mode + 2)
    angle, inverse_angle = _ANGLES[abs(slant)], _INVERSE_ANGLES[abs(slant)]
    top, left = choose_lines(references, angle != 0 and angle & 31 == 0)
    if angle == 0:
        top, left = top + ref_line, left + ref_line
        predict_straight(top, left, target, stride, width, height, vertical, references.pdpc, bit_depth)
        return

    main, side, depth = (top, left, height) if vertical else (left, top, width)
    if slant < 0:
        angle = -angle
        _extend_backwards(main, side, -ref_line - ((depth + ref_line) * angle >> 5), depth, inverse_angle)
    interpolation, position = _interpolation(references, abs(slant), angle & 31 == 0), (1 + ref_line) * angle
    if vertical:
        project_line(main + ref_line, target, stride, width, height, position, angle, interpolation, bit_depth)
    else:
        turned, turned_stride = local(Sample, 64 * 64), max(height, 4)
        project_line(main + ref_line, turned, turned_stride, height, width, position, angle, interpolation, bit_depth)
        transpose_block(turned, turned_stride, target, stride, width, height)

    scale = min(2, floor_log2(depth) - floor_log2(3 * inverse_angle - 2) + 8)
    if references.pdpc and slant > 0 and scale >= 0:
        if vertical:
            combine_with_left(side, target, stride, width, height, inverse_angle, scale)
        else:
            combine_with_top(side, target, stride, width, height, inverse_angle, scale)

"""How well a picture's references predict it: what it will cost, and how much of their quality it inherits."""

from vcodec.coding.state.motion import Mv
from vcodec.encoder.lookahead.motion import MotionField, compensate_source_block, estimate_source_motion
from vcodec.encoder.lookahead.pyramid import Plane
from vcodec.jit import Int16, Int32, Ptr, Ref, Sample, Struct, allocate, array, count_ones, inline, kernel, local
from vcodec.jit.simd import (
    Vec,
    butterfly,
    dot_pairs,
    load,
    load_rows,
    mask_bits,
    maximum,
    minimum,
    ramp,
    select,
    splat,
    total,
)

BLOCK_SIZE = 8
WHOLE_SHARE = 256  # a share of 1.0
OCTAVES = 12  # thresholds in the histogram of coefficient magnitudes
_REACH_IN_STEPS = 1.6
_FLOOR_IN_STEPS = 0.2
_AREA = BLOCK_SIZE * BLOCK_SIZE


class Inheritance(Struct):
    """For each of a block's two references: where it is predicted from, and what share of the error there it keeps."""

    x: Ptr[Int16] = array(2)  # the luma position of the prediction in each reference
    y: Ptr[Int16] = array(2)
    share: Ptr[Int16] = array(2)  # out of WHOLE_SHARE
    activity: Int16  # grows with the bits that the block needs


class Analysis(Struct):
    """The look-ahead's measurements of one picture.

    Magnitudes are those of the Hadamard transform, at 16 times an orthonormal transform of 8-bit samples.
    """

    blocks: Ptr[Inheritance]  # in raster order, BLOCK_SIZE luma samples a side
    columns: Int32
    rows: Int32
    step: Int32  # the quantiser's, as a magnitude
    reach: Int32  # a residual this large keeps nothing of the reference's error
    floor: Int32  # a reference spends no bits on coefficients below this
    large_coefficients: Ptr[int] = array(OCTAVES)  # how many coefficients of the residual exceed 4 << i
    intra_cost: int  # the picture's SATD without prediction, and with one step for each DC
    texture_cost: int  # the same with each block's best reference, if any helps; so blind to changes of light


class _References(Struct):
    """The luma of the nearest reference in each list, and the motion towards it."""

    planes: Ptr[Ref[Plane]] = array(2)
    motion: Ptr[Ref[MotionField]] = array(2)
    count: Int32


@inline
def _hadamard(samples: Vec) -> Vec:
    across = butterfly(butterfly(butterfly(samples >> 1, 1), 2), 4)
    return butterfly(butterfly(butterfly(across, 8), 16), 32)


@inline
def _sum(magnitudes: Vec) -> int:
    return total(dot_pairs(magnitudes, splat(1, Int16, _AREA)))


@inline
def _without_dc(analysis: Analysis, spectrum: Vec) -> Vec:
    """Return the magnitudes, with one step for the DC, which a block's surroundings mostly give."""
    return select(ramp(Int16, _AREA) == 0, analysis.step, abs(spectrum))


@inline
def _predicted(references: _References, which: int, x: int, y: int, block: Inheritance) -> Vec:
    """Return the Hadamard transform of a block's prediction from one reference, and note its position in `block`."""
    plane = references.planes[which]
    motion = references.motion[which]
    vector: Mv = motion.vectors[y // motion.block_size * motion.columns + x // motion.block_size]
    block.x[which], block.y[which] = x + ((vector.x + 8) >> 4), y + ((vector.y + 8) >> 4)
    prediction: Ptr[Sample] = local(Int16, _AREA)
    compensate_source_block(
        plane.samples + (y * plane.stride + x), plane.stride, vector.x, vector.y, BLOCK_SIZE, prediction
    )
    return _hadamard(load(prediction, 0, _AREA))


@inline
def _inherited_share(analysis: Analysis, source: Vec, residual: Vec) -> int:
    """Return the share of its reference's error that a block keeps, out of WHOLE_SHARE.

    A coefficient whose residual is too small to code keeps its reference's error; a larger one, less and less.
    Only the coefficients that the reference spends bits on count, since only they change with its quality.
    """
    matters = minimum(maximum(abs(source) - analysis.floor, 0), analysis.step)
    keeps = maximum(analysis.reach - residual, 0)
    return (
        WHOLE_SHARE * total(dot_pairs(matters >> 2, keeps >> 2)) // max(_sum(matters >> 2) * (analysis.reach >> 2), 1)
    )


@kernel
def _analyse_block(
    analysis: Analysis, plane: Plane, references: _References, x: int, y: int, block: Inheritance
) -> None:
    """Choose among intra, either reference and bi-prediction by SATD, and record what the residual says."""
    source = _hadamard(load_rows(plane.samples + (y * plane.stride + x), plane.stride, BLOCK_SIZE, BLOCK_SIZE))
    residual = _without_dc(analysis, source)
    cost = intra_cost = texture_cost = _sum(residual)
    first = source
    weights = 0, 0
    for which in range(references.count):
        prediction = _predicted(references, which, x, y, block)
        texture_cost = min(texture_cost, _sum(_without_dc(analysis, source - prediction)))
        if _sum(abs(source - prediction)) < cost:
            residual, weights = abs(source - prediction), (2 - 2 * which, 2 * which)
            cost = _sum(residual)
        if which == 0:
            first = prediction
        else:
            both = abs(source - (first >> 1) - (prediction >> 1))
            if 15 * _sum(both) <= 16 * cost:
                residual, weights, cost = both, (1, 1), _sum(both)
    share = _inherited_share(analysis, source, residual)
    block.share[0], block.share[1] = share * weights[0] >> 1, share * weights[1] >> 1
    block.activity = 1 + count_ones(mask_bits(residual > analysis.step >> 1))
    analysis.intra_cost += intra_cost
    analysis.texture_cost += texture_cost
    for octave in range(OCTAVES):
        analysis.large_coefficients[octave] += count_ones(mask_bits(residual > 4 << octave))


@kernel
def _analyse_picture(analysis: Analysis, plane: Plane, references: _References) -> None:
    for row in range(analysis.rows):
        for column in range(analysis.columns):
            block = analysis.blocks[row * analysis.columns + column]
            _analyse_block(analysis, plane, references, column * BLOCK_SIZE, row * BLOCK_SIZE, block)


def step_of(qp: float) -> float:
    """Return the quantiser's step at `qp`, in the units of the magnitudes in `Analysis`."""
    return float(16 * 2 ** ((qp - 4) / 6))


def analyse(pyramid: list[Plane], references: list[list[Plane]], qp: float, roughly: bool = False) -> Analysis:
    """Analyse a picture that has up to two references and will be coded at about `qp`."""
    luma = pyramid[0]
    step = min(max(round(step_of(qp)), 16), 4096)
    columns, rows = -(-luma.width // BLOCK_SIZE), -(-luma.height // BLOCK_SIZE)
    analysis = Analysis(blocks=allocate(Inheritance, columns * rows), columns=columns, rows=rows, step=step)
    analysis.reach = round(step * _REACH_IN_STEPS)
    analysis.floor = round(step * _FLOOR_IN_STEPS)
    motion = [estimate_source_motion(pyramid, reference, roughly) for reference in references]
    planes = [reference[0] for reference in references]
    _analyse_picture(analysis, luma, _References(planes=planes, motion=motion, count=len(references)))
    return analysis

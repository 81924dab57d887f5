"""Keeps the best RD result for the luma, or the chroma, of an intra unit; with helpers that both searches use."""

from vcodec.coding.state.blocks import CodingUnit, TransformBlock
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.block import subtract_block
from vcodec.dsp.distortion import sad, satd
from vcodec.encoder.search.residual.estimate import ESTIMATED_BIT
from vcodec.encoder.search.shortlist import Shortlist, cost_at, drop_above
from vcodec.encoder.search.state import Search, Trial, rd_cost
from vcodec.encoder.search.trial import UNCODABLE_BITS, copy_trial
from vcodec.entropy.residual import BEYOND_LFNST, BEYOND_MTS, LFNST_HAS_AC, LUMA_HAS_AC
from vcodec.entropy.transform_tree import LUMA_SKIPS_TRANSFORM, SKIPS_TRANSFORM, code_transform_choice
from vcodec.jit import Int16, Ptr, Sample, Struct, inline, kernel


class Outcome(Struct):
    """The best candidate so far for the luma, or the chroma, of an intra unit."""

    cost: int  # RD cost of those components alone; NO_COST until there is a candidate
    distortion: int  # their weighted SSE
    best: Trial  # the whole unit with that candidate


@inline
def rough_difference(
    search: Search, source: Ptr[Sample], stride: int, prediction: Ptr[Sample], width: int, height: int
) -> int:
    """Return the SATD, or the SAD if no transform will follow."""
    if search.settings.lossless:
        return sad(source, stride, prediction, width, width, height)
    return satd(source, stride, prediction, width, width, height)


@inline
def drop_unlikely(search: Search, estimates: Shortlist) -> None:
    """Remove the candidates whose estimates are further from the best than estimates tend to be wrong."""
    lowest = cost_at(estimates, 0)
    drop_above(estimates, lowest + (lowest + 30 * ESTIMATED_BIT) * search.settings.intra.trial_margin // 100)


@kernel
def keep_if_better(search: Search, outcome: Outcome, cu: CodingUnit, distortion: int, bits: int) -> None:
    cost = rd_cost(search, distortion, bits)
    if cost < outcome.cost and bits < UNCODABLE_BITS:
        outcome.cost, outcome.distortion = cost, distortion
        copy_trial(outcome.best, cu)


@kernel
def transform_choice_bits(search: Search, cu: CodingUnit) -> int:
    """Return the bits of the LFNST and MTS indices, or UNCODABLE_BITS if the levels rule them out."""
    cabac = search.coder.cabac
    findings = 0
    for index in range(cu.transform_count):
        for component in range(3):
            block = cu.transforms[index].blocks[component]
            reach = max(block.columns, block.rows) if block.coded else 0
            if reach and block.transform_skip:
                findings |= SKIPS_TRANSFORM | (LUMA_SKIPS_TRANSFORM if component == Y else 0)
            if reach > 1 and min(block.width, block.height) >= 4:
                findings |= BEYOND_LFNST if reach > 4 else LFNST_HAS_AC
            if reach > 1 and component == Y:
                findings |= BEYOND_MTS if reach > 16 else LUMA_HAS_AC
    cabac.bits = cabac.error = 0
    code_transform_choice(cabac, search.coder.context, cu, findings)
    return UNCODABLE_BITS if cabac.error else cabac.bits


@kernel
def take_residual(search: Search, component: int, block: TransformBlock, residual: Ptr[Int16]) -> None:
    """Write the source less the prediction that lies in the picture."""
    planes = search.coder.context.picture.planes
    x, y = block.x, block.y
    source, source_stride = sample_at(search.source, component, x, y), search.source.stride[component]
    prediction, stride = sample_at(planes, component, x, y), planes.stride[component]
    subtract_block(residual, block.width, source, source_stride, prediction, stride, block.width, block.height)

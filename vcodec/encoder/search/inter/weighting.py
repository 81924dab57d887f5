"""Lets motion estimation, which reads references as they are, allow for explicit weighted prediction."""

from vcodec.coding.inter.weights import combine_area
from vcodec.coding.motion.vectors import clear_motion
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.picture import Y
from vcodec.dsp.interpolate import INTERMEDIATE_DEPTH, INTERMEDIATE_OFFSET
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.state import LARGEST_AREA
from vcodec.jit import Int16, Ptr, Sample, clip, inline, kernel, local
from vcodec.jit.simd import load, store

Target = tuple[Ptr[Sample], int]
"""The samples that motion estimation tries to match, and their stride."""


@inline
def matching_target(inter: InterSearch, lx: int, ref_idx: int) -> Target:
    """Return the samples to match in a reference: the source, with any weights of that reference undone."""
    if inter.context.slice.references[lx][ref_idx].luma_weighted:
        return inter.unweighted[lx][ref_idx], inter.undecided.width
    return inter.source, inter.source_stride


@kernel
def unweight_source(inter: InterSearch, lx: int, ref_idx: int) -> None:
    """Make a weighted reference's target: the source, less what the weights would add to it."""
    cu = inter.undecided
    bit_depth = inter.context.sps.bit_depth
    target = inter.unweighted[lx][ref_idx]
    intermediate = local(Int16, LARGEST_AREA)
    motion = local(Motion)
    for y in range(cu.height):
        for x in range(0, cu.width, 4):
            samples = load(inter.source, y * inter.source_stride + x, 4)
            store(intermediate, y * cu.width + x, (samples << (INTERMEDIATE_DEPTH - bit_depth)) - INTERMEDIATE_OFFSET)
    clear_motion(motion)
    motion.ref_idx[lx] = ref_idx
    area = (cu.x, cu.y, cu.width, cu.height)
    combine_area(inter.context, motion, Y, area, intermediate, intermediate, target, cu.width, False)
    for at in range(0, cu.width * cu.height, 32):
        doubled = (load(intermediate, at, 32) + INTERMEDIATE_OFFSET) >> (INTERMEDIATE_DEPTH - 1 - bit_depth)
        store(target, at, clip(doubled - load(target, at, 32), 0, (1 << bit_depth) - 1))

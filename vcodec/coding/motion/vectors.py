"""Arithmetic on motion vectors, and tests on a block's motion."""

from vcodec.coding.state.motion import Motion, Mv
from vcodec.jit import clear, clip, inline, kernel

MV_LIMIT = 1 << 17
"""Components have 18 bits: from -MV_LIMIT to MV_LIMIT - 1."""


@inline
def lists_of(motion: Motion) -> int:
    """Return PRED_L0, PRED_L1 or PRED_BI; 0 for no motion."""
    return int(motion.ref_idx[0] >= 0) + 2 * int(motion.ref_idx[1] >= 0)


@inline
def is_bi(motion: Motion) -> bool:
    return (motion.ref_idx[0] | motion.ref_idx[1]) >= 0


@inline
def same_mv(first: Mv, second: Mv) -> bool:
    return ((first.x ^ second.x) | (first.y ^ second.y)) == 0


@inline
def same_motion(first: Motion, second: Motion) -> bool:
    """Compare vectors and reference indices, as pruning does."""
    same_references = (first.ref_idx[0] == second.ref_idx[0]) & (first.ref_idx[1] == second.ref_idx[1])
    return same_mv(first.mv[0], second.mv[0]) & same_mv(first.mv[1], second.mv[1]) & same_references


@inline
def clear_motion(motion: Motion) -> None:
    """Leave both lists unused."""
    clear(motion)
    motion.ref_idx[0] = motion.ref_idx[1] = -1


@inline
def drop_list(motion: Motion, lx: int) -> None:
    """Leave one list unused, and with it the weights of bi-prediction."""
    motion.ref_idx[lx] = -1
    motion.mv[lx].x = motion.mv[lx].y = motion.bcw_idx = 0


@inline
def round_shift(value: int, shift: int) -> int:
    """Divide by 1 << shift, with halves going toward zero (8.5.2.14). `shift` is at least 1."""
    return (value + (1 << (shift - 1)) - int(value >= 0)) >> shift


@inline
def clip_mv(value: int) -> int:
    return clip(value, -MV_LIMIT, MV_LIMIT - 1)


@inline
def wrap_mv(value: int) -> int:
    """Wrap x or y of a vector around to 18 bits, as the sum of a predictor and a difference does."""
    return ((value + MV_LIMIT) & (2 * MV_LIMIT - 1)) - MV_LIMIT


@inline
def round_mv(target: Mv, source: Mv, shift: int) -> None:
    """Set `target` to the multiple of 1 << shift nearest to `source`."""
    if shift:
        target.x, target.y = round_shift(source.x, shift) << shift, round_shift(source.y, shift) << shift
    else:
        target.x, target.y = source.x, source.y


@kernel
def scale_mv(mv: Mv, source_distance: int, target_distance: int) -> None:
    """Scale a vector in place from one POC distance to another, with distScaleFactor (8.5.2.12)."""
    if source_distance in (target_distance, 0):
        return
    source, target = clip(source_distance, -128, 127), clip(target_distance, -128, 127)
    inverse = (16384 + (abs(source) >> 1)) // abs(source)
    factor = clip((target * (inverse if source > 0 else -inverse) + 32) >> 6, -4096, 4095)
    mv.x, mv.y = clip_mv(round_shift(factor * mv.x, 8)), clip_mv(round_shift(factor * mv.y, 8))

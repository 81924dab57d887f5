"""Derives intra prediction modes: the most probable luma modes (8.4.2) and the chroma mode (8.4.3)."""

from vcodec.coding.neighbours import unit_above, unit_at, unit_left_of
from vcodec.coding.partition import BINARY_HORIZONTAL, BINARY_VERTICAL, NO_SPLIT, QUAD, split_at
from vcodec.coding.state.blocks import (
    BDPCM_VERTICAL,
    CCLM_BOTH,
    CHROMA_TREE,
    DC,
    DERIVED_CHROMA_MODE,
    HORIZONTAL,
    LAST_ANGLE,
    MODE_INTRA,
    PLANAR,
    SINGLE_TREE,
    VERTICAL,
    CodingUnit,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import CHROMA_422, CHROMA_444
from vcodec.jit import Int8, Ptr, inline, kernel, table

MPM_COUNT = 6

_CHROMA_CHOICES = table(Int8, [PLANAR, VERTICAL, HORIZONTAL, DC])
# fmt: off
_MODE_IN_422 = table(Int8, [
    0, 1, 61, 62, 63, 64, 65, 66, 2, 3, 5, 6, 8, 10, 12, 13, 14, 16, 18, 20, 22, 23, 24, 26, 28, 30, 31, 33, 34, 35, 36,
    37, 38, 39, 40, 41, 41, 42, 43, 43, 44, 44, 45, 45, 46, 47, 48, 48, 49, 49, 50, 51, 51, 52, 52, 53, 54, 55, 55, 56,
    56, 57, 57, 58, 59, 59, 60,
])
# fmt: on


@inline
def bdpcm_mode(direction: int) -> int:
    """Return the intra mode that a BDPCM direction implies."""
    return VERTICAL if direction == BDPCM_VERTICAL else HORIZONTAL


@inline
def _candidate_mode(unit: CodingUnit) -> int:
    """Return candIntraPredModeX of a neighbouring unit, which may be null."""
    return unit.intra_mode if unit and unit.pred_mode == MODE_INTRA and not unit.mip else PLANAR


@inline
def _rotate(mode: int, steps: int) -> int:
    """Return the angular mode that lies `steps` from `mode`, wrapping around."""
    return 2 + (mode + steps - 2) % 64


@inline
def _list_modes(modes: Ptr[Int8], first: int, second: int, third: int, fourth: int, fifth: int) -> None:
    modes[0], modes[1], modes[2], modes[3], modes[4], modes[5] = PLANAR, first, second, third, fourth, fifth


@kernel
def most_probable_modes(context: Context, cu: CodingUnit, modes: Ptr[Int8]) -> None:
    """Write the six most probable modes (8.4.2): planar, then candModeList."""
    left = _candidate_mode(unit_left_of(context, cu.x, cu.y + cu.height - 1))
    above = _candidate_mode(unit_above(context, cu.x + cu.width - 1, cu.y)) if cu.y != context.ctu.y else PLANAR
    low, high = min(left, above), max(left, above)
    if high <= DC:
        _list_modes(modes, DC, VERTICAL, HORIZONTAL, VERTICAL - 4, VERTICAL + 4)
    elif low <= DC or low == high:
        _list_modes(modes, high, _rotate(high, -1), _rotate(high, 1), _rotate(high, -2), _rotate(high, 2))
    elif high - low == 1:
        _list_modes(modes, left, above, _rotate(low, -1), _rotate(high, 1), _rotate(low, -2))
    elif high - low >= 62:
        _list_modes(modes, left, above, _rotate(low, 1), _rotate(high, -1), _rotate(low, 2))
    elif high - low == 2:
        _list_modes(modes, left, above, _rotate(low, 1), _rotate(low, -1), _rotate(high, 1))
    else:
        _list_modes(modes, left, above, _rotate(low, -1), _rotate(low, 1), _rotate(high, -1))


@kernel
def derive_chroma_mode(context: Context, cu: CodingUnit) -> None:
    """Set `chroma_mode` from `chroma_choice` and the luma mode at the unit's centre (8.4.3)."""
    if cu.bdpcm[1] or cu.chroma_choice >= CCLM_BOTH:
        cu.chroma_mode = bdpcm_mode(cu.bdpcm[1]) if cu.bdpcm[1] else cu.chroma_choice
        return
    luma = unit_at(context.coded, cu.x + (cu.width >> 1), cu.y + (cu.height >> 1)) if cu.tree == CHROMA_TREE else cu
    mode = DC if luma.pred_mode != MODE_INTRA else PLANAR if luma.mip else luma.intra_mode
    takes_matrix = cu.mip and cu.tree == SINGLE_TREE and context.sps.chroma_format == CHROMA_444
    if cu.chroma_choice != DERIVED_CHROMA_MODE:
        choice = _CHROMA_CHOICES[cu.chroma_choice]
        mode = LAST_ANGLE if choice == mode and not takes_matrix else choice
    elif takes_matrix:
        mode = cu.intra_mode
    cu.chroma_mode = _MODE_IN_422[mode] if context.sps.chroma_format == CHROMA_422 else mode


@kernel
def cclm_allowed(context: Context, cu: CodingUnit) -> bool:
    """Return CclmEnabled (8.4.4).

    In a dual tree, both trees must divide their 64x64 block in a way that keeps latency low.
    """
    if not context.sps.cclm or not context.slice.dual_tree or context.sps.log2_ctb_size < 6:
        return context.sps.cclm
    depth = context.sps.log2_ctb_size - 6
    first, second = split_at(cu.splits, depth), split_at(cu.splits, depth + 1)
    if first not in (NO_SPLIT, QUAD) and not (first == BINARY_HORIZONTAL and second in (NO_SPLIT, BINARY_VERTICAL)):
        return False
    luma = unit_at(context.coded, cu.x, cu.y)
    luma_split = split_at(luma.splits, depth)
    return luma_split == QUAD or (luma_split == NO_SPLIT and not luma.isp)

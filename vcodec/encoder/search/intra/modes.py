"""The rough mode decision for intra luma, by SATD cost: angular modes from coarse to fine, the MPMs, MRL and MIP."""

from vcodec.coding.intra.mip import mip_mode_count, predict_mip
from vcodec.coding.intra.modes import MPM_COUNT, most_probable_modes
from vcodec.coding.intra.predict import predict_extended_mode, predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.state.blocks import DC, LAST_ANGLE, MODE_INTRA, PLANAR, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.extensions import FIELD_COUNT
from vcodec.coding.state.picture import Y, sample_at
from vcodec.encoder.search.intra.outcome import rough_difference
from vcodec.encoder.search.shortlist import Shortlist, choice_at, cost_at, drop_above, shortlist_add, start_shortlist
from vcodec.encoder.search.state import NO_COST, Search, rough_cost
from vcodec.entropy.cabac import ONE_BIT, bin_cost
from vcodec.entropy.contexts import INTRA_LUMA_MPM_FLAG, INTRA_LUMA_NOT_PLANAR_FLAG
from vcodec.entropy.intra import code_luma_mode
from vcodec.jit import Int8, Ptr, Ref, Sample, Struct, array, clear, copy, inline, kernel, local

KIND_SHIFT = 7
"""A choice is `kind << KIND_SHIFT | mode`. Kinds 0 to 2 are the reference lines of MRL; the others follow."""
MIP, TRANSPOSED_MIP, FIRST_VARIANT = 3, 4, 5
MOST_VARIANTS = 24
_MODE_MASK = (1 << KIND_SHIFT) - 1


class Variant(Struct):
    """An intra mode on the nearest reference line, varied by extended tools."""

    extension: Ptr[Int8] = array(FIELD_COUNT)  # its values for `cu.extension`
    bits: int  # of the mode with those values


class LumaModes(Struct):
    """The state of one block's rough mode decision. Costs are SATD costs, and bits are in 1 / ONE_BIT."""

    references: Ptr[References] = array(3)  # the reference samples of each MRL line
    probable: Ptr[Int8] = array(MPM_COUNT)  # the most probable modes (MPMs), planar first
    ranks: Ptr[Int8] = array(LAST_ANGLE + 1)  # each mode's place among the MPMs, from 1 on; 0 for the others
    costs: Ptr[int] = array(LAST_ANGLE + 1)  # of each mode on the nearest line; 0 until tried
    first_bits: Ptr[int] = array(TRANSPOSED_MIP + 1)  # of each kind's cheapest mode, planar apart
    planar_bits: int  # of the planar mode
    improbable_bits: int  # of a mode that is not an MPM
    angles: Shortlist  # the angular modes with the lowest SATD, around which the search is refined
    best: Shortlist  # the result: the choices with the lowest costs

    # Only with extended tools; see variants.py.
    context: Ref[Context]
    cu: Ref[CodingUnit]
    bases: Shortlist  # the modes that the tools vary
    variants: Ptr[Variant] = array(MOST_VARIANTS)  # indexed by kind - FIRST_VARIANT
    variant_count: int


@inline
def apply_choice(cu: CodingUnit, choice: int) -> None:
    """Set a unit's luma mode, reference line and MIP flags from a choice, and clear its extension fields."""
    kind = choice >> KIND_SHIFT
    cu.intra_mode = choice & _MODE_MASK
    cu.ref_line = kind if kind < MIP else 0
    cu.mip = MIP <= kind < FIRST_VARIANT
    cu.mip_transposed = kind == TRANSPOSED_MIP
    clear(cu.extension, FIELD_COUNT)


@inline
def apply_candidate(cu: CodingUnit, modes: LumaModes, choice: int) -> None:
    """Like `apply_choice`, for a choice that may be a variant."""
    apply_choice(cu, choice)
    if choice >> KIND_SHIFT >= FIRST_VARIANT:
        copy(cu.extension, modes.variants[(choice >> KIND_SHIFT) - FIRST_VARIANT].extension, FIELD_COUNT)


@inline
def choice_of(cu: CodingUnit) -> int:
    return (MIP + int(cu.mip_transposed) if cu.mip else cu.ref_line) << KIND_SHIFT | cu.intra_mode


@inline
def predict_choice(modes: LumaModes, choice: int, target: Ptr[Sample], stride: int) -> None:
    kind = choice >> KIND_SHIFT
    if kind >= FIRST_VARIANT:  # it has been applied to the unit
        predict_extended_mode(modes.context, modes.cu, Y, modes.references[0], choice & _MODE_MASK, target, stride)
    elif kind >= MIP:
        predict_mip(modes.references[0], choice & _MODE_MASK, kind == TRANSPOSED_MIP, target, stride)
    else:
        predict_mode(modes.references[kind], choice & _MODE_MASK, target, stride)


@inline
def choice_bits(modes: LumaModes, choice: int) -> int:
    """Return about the bits of a choice, without running the entropy coder."""
    if choice >> KIND_SHIFT >= FIRST_VARIANT:
        return modes.variants[(choice >> KIND_SHIFT) - FIRST_VARIANT].bits
    if choice >> KIND_SHIFT >= MIP:
        return modes.first_bits[MIP]
    rank = modes.ranks[choice & _MODE_MASK]
    if rank <= 1:
        return modes.planar_bits if rank else modes.improbable_bits
    return modes.first_bits[choice >> KIND_SHIFT] + min(rank - 2, MPM_COUNT - 3) * ONE_BIT


@kernel
def luma_mode_bits(search: Search, cu: CodingUnit) -> int:
    search.coder.cabac.bits = 0
    code_luma_mode(search.coder.cabac, search.coder.context, cu)
    return search.coder.cabac.bits


@inline
def _prepare_kind(search: Search, cu: CodingUnit, modes: LumaModes, kind: int) -> None:
    """Count the bits of a kind of mode, and gather its reference samples if it is a reference line."""
    apply_choice(cu, kind << KIND_SHIFT | (modes.probable[1] if kind < MIP else 5))
    modes.first_bits[kind] = luma_mode_bits(search, cu)
    if kind < MIP:
        gather_references(search.coder.context, cu, Y, cu.x, cu.y, cu.width, cu.height, modes.references[kind])


@inline
def _prepare(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    most_probable_modes(search.coder.context, cu, modes.probable)
    clear(modes.ranks, LAST_ANGLE + 1)
    clear(modes.costs, LAST_ANGLE + 1)
    for index in range(MPM_COUNT):
        modes.ranks[modes.probable[index]] = index + 1
    _prepare_kind(search, cu, modes, 0)
    models = search.coder.cabac.models
    not_planar = INTRA_LUMA_NOT_PLANAR_FLAG + 1
    after_flag = modes.first_bits[0] - ONE_BIT - bin_cost(models, not_planar, 1)
    modes.planar_bits = after_flag + bin_cost(models, not_planar, 0)
    before_flag = after_flag - bin_cost(models, INTRA_LUMA_MPM_FLAG, 1)
    modes.improbable_bits = before_flag + bin_cost(models, INTRA_LUMA_MPM_FLAG, 0) + 6 * ONE_BIT
    start_shortlist(modes.angles, search.settings.intra.refined_angles)
    start_shortlist(modes.best, search.settings.intra.modes)


@kernel
def try_choice(search: Search, cu: CodingUnit, modes: LumaModes, choice: int) -> int:
    """Predict a choice, rank it in `modes.best` by SATD cost, and return its SATD."""
    prediction = local(Sample, 64 * 64)
    source = sample_at(search.source, Y, cu.x, cu.y)
    predict_choice(modes, choice, prediction, cu.width)
    difference = rough_difference(search, source, search.source.stride[Y], prediction, cu.width, cu.height)
    shortlist_add(modes.best, rough_cost(search, difference, choice_bits(modes, choice)), choice)
    return difference


@kernel
def _try_mode(search: Search, cu: CodingUnit, modes: LumaModes, mode: int) -> None:
    if not modes.costs[mode]:
        difference = try_choice(search, cu, modes, mode)
        modes.costs[mode] = rough_cost(search, difference, choice_bits(modes, mode)) | 1
        if mode > DC:
            shortlist_add(modes.angles, difference, mode)


@inline
def _refine_angles(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    centres = local(Shortlist, 1)
    step = search.settings.intra.angle_step >> 1
    while step:
        centres[0] = modes.angles
        for rank in range(centres[0].count):
            _try_mode(search, cu, modes, max(choice_at(centres[0], rank) - step, DC + 1))
            _try_mode(search, cu, modes, min(choice_at(centres[0], rank) + step, LAST_ANGLE))
        step >>= 1


@inline
def _try_mrl(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """Try the two further reference lines with the MPMs that came close on the nearest line."""
    limit = cost_at(modes.best, 0) * (100 + search.settings.intra.mrl_margin) // 100
    for line in range(1, 3):
        is_prepared = False
        for index in range(1, MPM_COUNT):
            if modes.costs[modes.probable[index]] <= limit:
                if not is_prepared:
                    _prepare_kind(search, cu, modes, line)
                    is_prepared = True
                try_choice(search, cu, modes, line << KIND_SHIFT | modes.probable[index])


@inline
def _try_mip(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """Try all MIP modes, unless another mode is far ahead of planar: MIP predicts smooth blocks too."""
    if modes.costs[PLANAR] * 100 <= cost_at(modes.best, 0) * (100 + search.settings.intra.mip_margin):
        _prepare_kind(search, cu, modes, MIP)
        for mode in range(mip_mode_count(cu.width, cu.height)):
            try_choice(search, cu, modes, MIP << KIND_SHIFT | mode)
            try_choice(search, cu, modes, TRANSPOSED_MIP << KIND_SHIFT | mode)


@inline
def _try_earlier_choice(search: Search, cu: CodingUnit, modes: LumaModes, choice: int) -> None:
    """Try what won this block under another order of splits, if that is still a choice."""
    kind, mode = choice >> KIND_SHIFT, choice & _MODE_MASK
    if not kind:
        _try_mode(search, cu, modes, mode)
    elif kind >= MIP or modes.ranks[mode] > 1:
        _prepare_kind(search, cu, modes, min(kind, MIP))
        try_choice(search, cu, modes, choice)


@inline
def _inter_is_far_ahead(search: Search, modes: LumaModes, percent: int) -> bool:
    """Tell whether to terminate early, as the best intra SATD cost is above `percent` of inter's."""
    leaf = search.leaf
    return leaf.cost < NO_COST and cost_at(modes.best, 0) * 100 // percent > leaf.satd_cost


@inline
def _try_all_kinds(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    context = search.coder.context
    settings = search.settings.intra
    parent = search.leaf.parent
    for mode in range(DC + 1, LAST_ANGLE + 1, settings.angle_step):
        _try_mode(search, cu, modes, mode)
    if _inter_is_far_ahead(search, modes, settings.patience + 15):
        return
    _try_mode(search, cu, modes, DC)
    for index in range(3, MPM_COUNT):
        _try_mode(search, cu, modes, modes.probable[index])
    if parent and parent.pred_mode == MODE_INTRA and not parent.mip:
        _try_mode(search, cu, modes, parent.intra_mode)
    _refine_angles(search, cu, modes)
    if context.sps.mrl and cu.y != context.ctu.y:
        _try_mrl(search, cu, modes)
    if context.sps.mip:
        _try_mip(search, cu, modes)


@kernel
def shortlist_luma_modes(search: Search, cu: CodingUnit, modes: LumaModes) -> bool:
    """Fill `modes.best`, or return False if intra prediction will not win."""
    settings = search.settings.intra
    earlier = search.leaf.earlier
    _prepare(search, cu, modes)
    _try_mode(search, cu, modes, PLANAR)
    _try_mode(search, cu, modes, modes.probable[1])
    _try_mode(search, cu, modes, modes.probable[2])
    if _inter_is_far_ahead(search, modes, settings.patience + 50):
        return False
    if settings.reuse and earlier and earlier.pred_mode == MODE_INTRA:
        _try_earlier_choice(search, cu, modes, choice_of(earlier))
    else:
        _try_all_kinds(search, cu, modes)
    drop_above(modes.best, cost_at(modes.best, 0) * (100 + settings.mode_margin) // 100)
    return not _inter_is_far_ahead(search, modes, settings.patience)

"""Lets extended tools offer variants of an intra unit: the same modes with fields of `cu.extension` set."""

from vcodec.coding.state.blocks import PLANAR, CodingUnit
from vcodec.coding.state.extensions import FIELD_COUNT
from vcodec.encoder.search.intra_chroma import retry_chroma
from vcodec.encoder.search.intra_modes import (
    FIRST_VARIANT,
    KIND_SHIFT,
    MOST_VARIANTS,
    LumaModes,
    apply_candidate,
    luma_mode_bits,
    try_choice,
)
from vcodec.encoder.search.intra_outcome import Outcome
from vcodec.encoder.search.shortlist import LONGEST_SHORTLIST, choice_at, cost_at, drop_above
from vcodec.encoder.search.state import Search
from vcodec.entropy.intra import code_chroma_mode
from vcodec.extensions.search_hooks import search_luma_intra
from vcodec.jit import Int8, clear, copy, inline, kernel, local


@inline
def _add_base(search: Search, modes: LumaModes, choice: int) -> None:
    for index in range(modes.base_count):
        if modes.bases[index] == choice:
            return
    if not choice >> KIND_SHIFT and modes.base_count < search.settings.intra.variant_modes:
        modes.bases[modes.base_count] = choice
        modes.base_count += 1


@kernel
def shortlist_luma_variants(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """Add the tools' best variants to `modes.best`."""
    settings, best = search.settings.intra, modes.best
    modes.context, modes.cu, modes.base_count, modes.variant_count = search.coder.context, cu, 0, 0
    for rank in range(best.count):
        _add_base(search, modes, choice_at(best, rank))
    _add_base(search, modes, PLANAR)
    for rank in range(modes.angles.count):
        _add_base(search, modes, choice_at(modes.angles, rank))
    best.capacity = min(best.capacity + settings.variants, LONGEST_SHORTLIST)
    clear(cu.extension, FIELD_COUNT)
    search_luma_intra(search, cu, modes)
    drop_above(best, cost_at(best, 0) * (100 + settings.mode_margin) // 100)


@kernel
def try_luma_variant(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """Rank the best modes again with `cu.extension` as it is, where the syntax allows that; then clear it."""
    wanted, cabac = local(Int8, FIELD_COUNT), search.coder.cabac
    copy(wanted, cu.extension, FIELD_COUNT)
    for index in range(min(modes.base_count, MOST_VARIANTS - modes.variant_count)):
        variant, choice = modes.variant_count, (FIRST_VARIANT + modes.variant_count) << KIND_SHIFT | modes.bases[index]
        copy(modes.variants[variant].extension, wanted, FIELD_COUNT)
        apply_candidate(cu, modes, choice)
        cabac.error = 0
        modes.variants[variant].bits = luma_mode_bits(search, cu)
        if not cabac.error:
            modes.variant_count += 1
            try_choice(search, cu, modes, choice)
    cabac.error = 0
    clear(cu.extension, FIELD_COUNT)


@kernel
def try_chroma_variant(search: Search, cu: CodingUnit, field: int, value: int, outcome: Outcome) -> None:
    """Try the best chroma so far with one more field set, if the syntax allows that."""
    best, cabac = outcome.best.cu, search.coder.cabac
    copy(cu.extension, best.extension, FIELD_COUNT)
    cu.extension[field], cu.chroma_choice, cu.lfnst_idx, cabac.error = value, best.chroma_choice, best.lfnst_idx, 0
    code_chroma_mode(cabac, search.coder.context, cu)
    if not cabac.error:
        retry_chroma(search, cu, outcome)
    cabac.error = 0

"""Lets extended tools offer variants of an intra unit: the same modes with fields of `cu.extension` set."""

from vcodec.coding.state.blocks import LAST_ANGLE, CodingUnit
from vcodec.coding.state.extensions import FIELD_COUNT
from vcodec.encoder.search.hooks import search_luma_intra
from vcodec.encoder.search.intra.chroma import retry_chroma
from vcodec.encoder.search.intra.luma import choose_luma
from vcodec.encoder.search.intra.modes import (
    FIRST_VARIANT,
    KIND_SHIFT,
    MOST_VARIANTS,
    LumaModes,
    apply_candidate,
    choice_of,
    luma_mode_bits,
    try_choice,
)
from vcodec.encoder.search.intra.outcome import Outcome
from vcodec.encoder.search.shortlist import Shortlist, choice_at, cost_at, drop_above, shortlist_add, start_shortlist
from vcodec.encoder.search.state import Search, Trial
from vcodec.entropy.intra import code_chroma_mode
from vcodec.jit import Int8, assign, clear, copy, inline, kernel, local


@inline
def _pick_bases(search: Search, modes: LumaModes, winner: int) -> None:
    """Pick the modes that the tools vary: the one that has won, and then those with the lowest SATD costs."""
    start_shortlist(modes.bases, search.settings.intra.variant_modes)
    for mode in range(LAST_ANGLE + 1):
        if modes.costs[mode]:
            shortlist_add(modes.bases, 0 if mode == winner else modes.costs[mode], mode)


@kernel
def choose_luma_variants(search: Search, trial: Trial, modes: LumaModes, outcome: Outcome) -> None:
    """Rank the tools' variants by SATD, and give those that come near the best plain mode a search of their own."""
    settings = search.settings.intra
    leaf = search.leaf
    plain = local(Shortlist)
    assign(plain, modes.best)
    modes.context = search.coder.context
    modes.cu = trial.cu
    modes.variant_count = 0
    _pick_bases(search, modes, choice_of(outcome.best.cu))
    start_shortlist(modes.best, settings.variants)
    clear(trial.cu.extension, FIELD_COUNT)
    search_luma_intra(search, trial.cu, modes)
    drop_above(modes.best, cost_at(plain, 0) * (100 + settings.variant_margin) // 100)
    if modes.best.count:
        # The leaf's cost is what `choose_luma` holds its estimates against before it quantises.
        leaf_cost = leaf.cost
        leaf.cost = min(leaf.cost, outcome.cost)
        choose_luma(search, trial, modes, outcome)
        leaf.cost = leaf_cost
    modes.best = plain


@kernel
def try_luma_variant(search: Search, cu: CodingUnit, modes: LumaModes) -> None:
    """Rank the best modes again with `cu.extension` as it is, where the syntax allows that; then clear it."""
    wanted = local(Int8, FIELD_COUNT)
    cabac = search.coder.cabac
    copy(wanted, cu.extension, FIELD_COUNT)
    for rank in range(min(modes.bases.count, MOST_VARIANTS - modes.variant_count)):
        variant = modes.variant_count
        choice = (FIRST_VARIANT + variant) << KIND_SHIFT | choice_at(modes.bases, rank)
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
    best = outcome.best.cu
    cabac = search.coder.cabac
    copy(cu.extension, best.extension, FIELD_COUNT)
    cu.extension[field] = value
    cu.chroma_choice = best.chroma_choice
    cu.lfnst_idx = best.lfnst_idx
    cabac.error = 0
    code_chroma_mode(cabac, search.coder.context, cu)
    if not cabac.error:
        retry_chroma(search, cu, outcome)
    cabac.error = 0

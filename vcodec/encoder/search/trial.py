"""Builds candidates for the current leaf, counts their bits, and keeps the one with the lowest RD cost (`offer`)."""

from vcodec.coding.state.blocks import MAX_CODED_SIZE, MODE_PALETTE, CodingUnit, TransformBlock, TransformUnit
from vcodec.coding.state.palette import LENGTH
from vcodec.coding.transform_layout import lay_out_transforms
from vcodec.encoder.search.state import CoderState, Search, Trial, rd_cost
from vcodec.entropy.cabac import COUNT, ESTIMATE
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.coding_unit import code_coding_unit, code_prediction
from vcodec.jit import Int16, Ptr, assign, copy, inline, kernel

UNCODABLE_BITS = 1 << 32
"""The bit count of a choice that the syntax cannot express."""


@inline
def save_coder(state: CoderState, coder: SliceCoder) -> None:
    state.models = coder.cabac.models
    state.group = coder.group
    if coder.context.sps.palette:
        state.palette = coder.palette


@inline
def load_coder(coder: SliceCoder, state: CoderState) -> None:
    coder.cabac.models = state.models
    coder.group = state.group
    if coder.context.sps.palette:
        coder.palette = state.palette


@inline
def level_count(block: TransformBlock) -> int:
    """Return how many levels a block stores, which leaves out the zeroed-out high frequencies."""
    return min(block.width, MAX_CODED_SIZE) * min(block.height, MAX_CODED_SIZE)


@inline
def start_trial(search: Search, trial: Trial) -> CodingUnit:
    """Return the trial's unit, set to the current block with no choice made."""
    trial.cu = search.leaf.undecided
    return trial.cu


@kernel
def lay_out_trial(search: Search, trial: Trial) -> None:
    """Give the trial's unit its transform units, all uncoded, and each block room for levels."""
    trial.cu.transforms = trial.transforms
    levels = trial.levels
    lay_out_transforms(search.coder.context.sps, trial.cu)
    for index in range(trial.cu.transform_count):
        for component in range(3):
            block = trial.transforms[index].blocks[component]
            block.levels = levels
            levels += level_count(block)


@kernel
def copy_unit(
    target: CodingUnit, transforms: Ptr[TransformUnit], levels: Ptr[Int16], cu: CodingUnit, packed: bool
) -> int:
    """Copy `cu` with its transform units and levels, and return the room that the levels take.

    Unless `packed`, uncoded blocks get room too.
    """
    assign(target, cu)
    target.transforms = transforms
    used = 0
    if cu.pred_mode == MODE_PALETTE:
        target.palette = levels
        used = cu.palette[LENGTH]
        copy(levels, cu.palette, used)
    for index in range(cu.transform_count):
        transforms[index] = cu.transforms[index]
        for component in range(3):
            block = transforms[index].blocks[component]
            if block.coded:
                copy(levels + used, block.levels, level_count(block))
            block.levels = levels + used
            used += level_count(block) if block.coded or not packed else 0
    return used


@inline
def copy_trial(trial: Trial, cu: CodingUnit) -> None:
    """Make `trial` a copy of `cu` that shares no memory with it."""
    copy_unit(trial.cu, trial.transforms, trial.levels, cu, False)


@kernel
def prediction_bits(search: Search, cu: CodingUnit) -> int:
    """Return the bits of all that comes before a unit's residual."""
    cabac = search.coder.cabac
    cabac.bits = cabac.error = 0
    code_prediction(search.coder, cu, search.leaf.mode_type)
    return UNCODABLE_BITS if cabac.error else cabac.bits


@kernel
def offer(search: Search, cu: CodingUnit, distortion: int) -> bool:
    """Count a finished unit's CABAC bits and keep it if its RD cost is the leaf's lowest; tell whether it is."""
    leaf = search.leaf
    coder = search.coder
    cabac = search.coder.cabac
    if rd_cost(search, distortion, 0) >= leaf.cost or (distortion and search.settings.lossless):
        return False
    cabac.mode = COUNT
    cabac.bits = 0
    cabac.error = 0
    code_coding_unit(coder, cu, leaf.mode_type)
    cost = rd_cost(search, distortion, cabac.bits)
    better = cost < leaf.cost and not cabac.error
    if better:
        leaf.cost, leaf.distortion = cost, distortion
        save_coder(leaf.after, coder)
        copy_trial(leaf.best, cu)
    load_coder(coder, leaf.before)
    cabac.mode = ESTIMATE
    return better

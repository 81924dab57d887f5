"""RDOQ for a transform skip block, with BDPCM or without.

A level's contexts depend only on the levels left of it and above it, so one greedy pass in raster order works.
"""

from vcodec.coding.residual.scaling import block_qp, level_scale
from vcodec.coding.state.blocks import BDPCM_HORIZONTAL, BDPCM_VERTICAL, CodingUnit, TransformBlock, TransformUnit
from vcodec.encoder.search.state import FRACTION_BITS, NO_COST, Search, rd_cost
from vcodec.entropy.cabac import ONE_BIT, Models, bin_cost
from vcodec.entropy.contexts import TS_ABS_LEVEL_GT1_FLAG, TS_ABS_LEVEL_GTX_FLAG, TS_SIG_COEFF_FLAG
from vcodec.entropy.residual import code_residual
from vcodec.entropy.residual_skip import code_transform_skip_residual
from vcodec.jit import Int16, Ptr, Struct, clear, copy, floor_log2, inline, kernel, local

_AREA = 32 * 32


class _Step(Struct):
    """A block's quantiser: a level is reconstructed as level * scale >> shift, rounded."""

    scale: int
    shift: int
    weight: int  # of the squared error, << FRACTION_BITS
    bdpcm: int  # the direction of BDPCM, or 0


@inline
def _error(step: _Step, sample: int, level: int) -> int:
    difference = sample - ((level * step.scale + (1 << step.shift >> 1)) >> step.shift)
    return difference * difference


@inline
def _level_bits(models: Models, size: int, left: int, above: int, bdpcm: int) -> int:
    """Return about the bits of a level, given its size and those of its neighbours."""
    beside = int(left != 0) + int(above != 0)
    expected = 0 if bdpcm else max(left, above)
    if not size:
        return bin_cost(models, TS_SIG_COEFF_FLAG + beside, 0)
    coded = 1 if size == expected else size + int(size < expected)
    bits = bin_cost(models, TS_SIG_COEFF_FLAG + beside, 1) + ONE_BIT
    bits += bin_cost(models, TS_ABS_LEVEL_GT1_FLAG + (3 if bdpcm else beside), int(coded > 1))
    if coded > 1:
        bits += ONE_BIT
        for flag in range(min(coded >> 1, 4)):
            bits += bin_cost(models, TS_ABS_LEVEL_GTX_FLAG + flag, int(coded >= 2 * flag + 4))
    return bits + (2 * floor_log2(coded - 6) - 2) * ONE_BIT if coded >= 10 else bits


@kernel
def _best_level(search: Search, step: _Step, sample: int, base: int, left: int, above: int) -> int:
    """Return the cheapest of the two levels around a sample, and of the one that costs no bits; less `base`."""
    below = (sample << step.shift) // step.scale - base
    best, best_cost = 0, NO_COST
    for option in range(3):
        level = below + option if option < 2 else 0
        error = _error(step, sample, base + level) * step.weight >> FRACTION_BITS
        cost = rd_cost(search, error, _level_bits(search.coder.cabac.models, abs(level), left, above, step.bdpcm))
        if cost < best_cost:
            best, best_cost = level, cost
    return best


@inline
def _choose_levels(search: Search, step: _Step, block: TransformBlock, residual: Ptr[Int16], sums: Ptr[Int16]) -> None:
    """Choose the block's levels in raster order. `sums` gets them with BDPCM undone."""
    width = block.width
    levels = block.levels
    for y in range(block.height):
        for x in range(width):
            at = y * width + x
            base = 0
            level = 0
            if step.bdpcm == BDPCM_HORIZONTAL and x:
                base = sums[at - 1]
            elif step.bdpcm == BDPCM_VERTICAL and y:
                base = sums[at - width]
            if search.settings.lossless:
                level = residual[at] - base
            elif abs((residual[at] << step.shift) - base * step.scale) * 2 > step.scale:
                left, above = abs(levels[at - 1]) if x else 0, abs(levels[at - width]) if y else 0
                level = _best_level(search, step, residual[at], base, left, above)
            levels[at] = level
            sums[at] = base + level


@inline
def _empty_weak_subblocks(search: Search, step: _Step, block: TransformBlock, residual: Ptr[Int16]) -> None:
    """Clear each 4x4 whose levels do not pay for the flags that all its samples then need."""
    for top in range(0, block.height, 4):
        for left in range(0, block.width, 4):
            gain = count = 0
            for place in range(16):
                at = (top + (place >> 2)) * block.width + left + (place & 3)
                gain += _error(step, residual[at], 0) - _error(step, residual[at], block.levels[at])
                count += int(block.levels[at] != 0)
            if rd_cost(search, gain * step.weight >> FRACTION_BITS, 0) < rd_cost(search, 0, (4 + 3 * count) * ONE_BIT):
                for y in range(top, top + 4):
                    clear(block.levels + (y * block.width + left), 4)


@kernel
def quantise_skipped(
    search: Search, cu: CodingUnit, tu: TransformUnit, component: int, residual: Ptr[Int16], weight: int
) -> tuple[int, int]:
    """Return the weighted error and the bits of a block's levels; the error is NO_COST if all are zero."""
    context = search.coder.context
    cabac = search.coder.cabac
    block = tu.blocks[component]
    step = local(_Step)
    sums = local(Int16, _AREA)
    count = block.width * block.height
    step.scale, step.shift = level_scale(context, block, block_qp(context, cu, tu, component))
    step.weight = weight
    step.bdpcm = cu.bdpcm[min(component, 1)]
    _choose_levels(search, step, block, residual, sums)
    if not step.bdpcm and not search.settings.lossless and min(block.width, block.height) >= 4:
        _empty_weak_subblocks(search, step, block, residual)
        copy(sums, block.levels, count)
    error = any_level = 0
    for at in range(count):
        error = error + _error(step, residual[at], sums[at])
        any_level = any_level | sums[at]
    if not any_level:
        return NO_COST, 0
    cabac.bits = 0
    block.columns, block.rows = block.width, block.height
    if context.slice.ts_residual_coding_disabled:
        code_residual(cabac, context, cu, component, block)
    else:
        code_transform_skip_residual(cabac, block, step.bdpcm != 0)
    return error * weight >> FRACTION_BITS, cabac.bits

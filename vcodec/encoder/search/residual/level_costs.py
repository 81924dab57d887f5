"""Rate tables for RDOQ and the trellis: the bits of residual syntax under the current CABAC contexts."""

from vcodec.entropy.cabac import BIT_SHIFT, ONE_BIT, Models, bin_cost
from vcodec.entropy.contexts import (
    ABS_LEVEL_GT1_FLAG,
    ABS_LEVEL_GT3_FLAG,
    LAST_SIG_COEFF_X_PREFIX,
    LAST_SIG_COEFF_Y_PREFIX,
    PAR_LEVEL_FLAG,
    SB_CODED_FLAG,
    SIG_COEFF_FLAG,
)
from vcodec.entropy.last_position import prefix_contexts, prefix_of, suffix_length
from vcodec.entropy.residual import LAST_CHROMA_LEVEL_CONTEXT, LEVEL_CONTEXT_BY_DIAGONAL, SIG_CONTEXT_BY_DIAGONAL
from vcodec.jit import Int16, Ptr, Struct, Uint8, array, floor_log2, inline, kernel, table

RATE_BITS = 8
"""Rates here are in 1/256 bit."""
TO_BIN_COST = BIT_SHIFT - RATE_BITS  # the shift from a rate to 1 / ONE_BIT
LEVELS_PER_CONTEXT = 6  # first-pass levels go from 0 to 5

_FIRST_DIAGONALS = table(Uint8, [0, 1, 2, 3, 5, 10, 0, 1, 2])
_LUMA_REGIONS, _REGIONS = 6, 9
REGION_OF_DIAGONAL = table(Uint8, [[0, 1, 2, 3, 3] + [4] * 5 + [5] * 54, [6, 7] + [8] * 62])
"""Runs of diagonals that share their contexts, for luma and for chroma."""


class RegionRates(Struct):
    """The rates in one run of diagonals that share their contexts. Each table fills one vector of 32 lanes."""

    significance: Ptr[Int16] = array(32)  # sig_coeff_flag, by [state class][neighbourhood][flag]
    levels: Ptr[Int16] = array(32)  # the other flags and the sign, by [neighbourhood][first-pass level]


class Rates(Struct):
    """The rates of a transform block's syntax elements, in 1/256 bit."""

    regions: Ptr[RegionRates] = array(_REGIONS)  # indexed by REGION_OF_DIAGONAL
    last_levels: Ptr[Ptr[Int16]] = array(2, LEVELS_PER_CONTEXT)  # at the last position: [chroma][first-pass level]
    subblock: Ptr[Ptr[Int16]] = array(4, 2)  # sb_coded_flag: [context][flag]
    last_position: Ptr[Ptr[Ptr[Ptr[Int16]]]] = array(2, 2, 7, 32)  # [chroma][x or y][log2 size][coordinate]


@inline
def _rate(models: Models, context: int, value: int) -> int:
    return bin_cost(models, context, value) >> TO_BIN_COST


@inline
def _fill_levels(models: Models, context: int, rates: Ptr[Int16]) -> None:
    sign = ONE_BIT >> TO_BIN_COST
    rates[0], rates[1] = 0, sign + _rate(models, ABS_LEVEL_GT1_FLAG + context, 0)
    for level in range(2, LEVELS_PER_CONTEXT):
        rate = (
            sign + _rate(models, ABS_LEVEL_GT1_FLAG + context, 1) + _rate(models, PAR_LEVEL_FLAG + context, level & 1)
        )
        rates[level] = rate + _rate(models, ABS_LEVEL_GT3_FLAG + context, level > 3)


@kernel
def _fill_last_position(models: Models, first_context: int, size: int, chroma: bool, rates: Ptr[Int16]) -> None:
    offset, shift = prefix_contexts(size, chroma)
    longest = 2 * floor_log2(min(size, 32)) - 1
    prefix = 0
    ones = 0
    for position in range(min(size, 32)):
        if prefix < prefix_of(position):
            ones += _rate(models, first_context + offset + (prefix >> shift), 1)
            prefix += 1
        stop = _rate(models, first_context + offset + (prefix >> shift), 0) if prefix < longest else 0
        rates[position] = ones + stop + (suffix_length(prefix) << RATE_BITS)


@kernel
def refresh_rates(rates: Rates, models: Models) -> None:
    """Compute the tables from the current CABAC contexts."""
    for index in range(_REGIONS):
        region = rates.regions[index]
        chroma = index >= _LUMA_REGIONS
        diagonal = _FIRST_DIAGONALS[index]
        first = SIG_COEFF_FLAG + SIG_CONTEXT_BY_DIAGONAL[chroma][diagonal]
        for entry in range(24):
            context = first + (8 if chroma else 12) * (entry >> 3) + (entry >> 1 & 3)
            region.significance[entry] = _rate(models, context, entry & 1)
        for near in range(5):
            _fill_levels(
                models, LEVEL_CONTEXT_BY_DIAGONAL[chroma][diagonal] + near, region.levels + LEVELS_PER_CONTEXT * near
            )
    for entry in range(8):
        rates.subblock[entry >> 1][entry & 1] = _rate(models, SB_CODED_FLAG + (entry >> 1), entry & 1)
    for channel in range(2):
        _fill_levels(models, LAST_CHROMA_LEVEL_CONTEXT * channel, rates.last_levels[channel])
        for log2_size in range(7):
            positions = rates.last_position[channel]
            _fill_last_position(models, LAST_SIG_COEFF_X_PREFIX, 1 << log2_size, channel == 1, positions[0][log2_size])
            _fill_last_position(models, LAST_SIG_COEFF_Y_PREFIX, 1 << log2_size, channel == 1, positions[1][log2_size])


@inline
def first_pass_level(level: int) -> int:
    """Return the part of a level that the context-coded flags give (AbsLevelPass1)."""
    return min(level, 4 + (level & 1))


@inline
def remainder_rate(level: int) -> int:
    """Return about the rate of abs_remainder. Its Rice parameter follows the neighbours, which tend to be alike."""
    if level < 4:
        return 0
    return (min((level >> 1) - 1, 3) + 2 * floor_log2((level >> 3) + 1)) << RATE_BITS

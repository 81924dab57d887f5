"""Rate-distortion optimised quantisation (RDOQ), for slices without dependent quantisation, and sign data hiding."""

from vcodec.coding.state.blocks import TransformBlock
from vcodec.encoder.search.residual.level_costs import (
    LEVELS_PER_CONTEXT,
    RATE_BITS,
    REGION_OF_DIAGONAL,
    first_pass_level,
    remainder_rate,
)
from vcodec.encoder.search.residual.scan_block import (
    NO_PATH,
    STEP,
    STEP_BITS,
    ScanBlock,
    error_cost,
    position_in,
    put_level,
    start_tallies,
    subblock_origin,
)
from vcodec.entropy.residual import ONE_SIGNIFICANT, add_to_tallies, subblock_marks
from vcodec.jit import Int16, Int32, Ptr, Struct, array, clear, inline, kernel, local

ROUNDING_THRESHOLD = 5 * STEP // 8
"""A smaller magnitude never pays for being the last level, or the only one in a sub-block."""
_HIDING_DISTANCE = 4  # the least distance from first to last level, in scan positions, that hides a sign


class _Choices(Struct):
    """RDOQ's decisions, by sub-block and scan position. Costs are relative to leaving the position out altogether."""

    levels: Ptr[Ptr[Int16]] = array(64, 16)  # absolute values
    costs: Ptr[Ptr[Int32]] = array(64, 16)  # of the chosen level
    costs_as_last: Ptr[Ptr[Int32]] = array(64, 16)  # of that level as the last significant one, with its position
    flag_rates: Ptr[Int32] = array(64)  # of each sub-block's sb_coded_flag
    coded: Ptr[bool] = array(64)  # sb_coded_flag


@inline
def _level_cost(scan: ScanBlock, magnitude: int, level: int) -> int:
    return error_cost(scan, magnitude - STEP * level) - error_cost(scan, magnitude) + remainder_rate(level)


@inline
def _choose_levels(scan: ScanBlock, choices: _Choices, subblock: int, first: int) -> int:
    """Pick each level of a sub-block given those before it, and return the sum of their costs."""
    left, top = subblock_origin(scan, subblock)
    total = 0
    for position in range(first, -1, -1):
        x, y = position_in(scan, left, top, position)
        magnitude = scan.magnitudes[subblock][position]
        tally = scan.tallies + (y * scan.tally_stride + x)
        region = scan.rates.regions[REGION_OF_DIAGONAL[scan.chroma][x + y]]
        near = tally[0] & 31
        significance = region.significance + (min(near + 1, 6) & 6)
        nearest = (magnitude + STEP // 2) >> STEP_BITS
        level = 0
        cost = significance[0]
        if nearest:
            rates = region.levels + LEVELS_PER_CONTEXT * min(near - (tally[0] >> 5), 4)
            for size in range(max(nearest - 1, 1), nearest + 1):
                size_cost = _level_cost(scan, magnitude, size) + significance[1] + rates[first_pass_level(size)]
                if size_cost < cost:
                    level, cost = size, size_cost
        if level:
            add_to_tallies(tally, scan.tally_stride, ONE_SIGNIFICANT + first_pass_level(level))
            as_last = scan.last_x[x] + scan.last_y[y] + scan.rates.last_levels[scan.chroma][first_pass_level(level)]
            choices.costs_as_last[subblock][position] = as_last + _level_cost(scan, magnitude, level)
        choices.levels[subblock][position] = level
        choices.costs[subblock][position] = cost
        total += cost
    return total


@inline
def _choose_last(choices: _Choices, last_subblock: int, count: int) -> tuple[int, int, int]:
    """Return the sub-block and position at which the block best ends, and its cost then."""
    best_subblock, best_position = -1, 0
    best_cost = NO_PATH
    cost = 0
    for subblock in range(last_subblock + 1):
        for position in range(count if choices.coded[subblock] else 0):
            if choices.levels[subblock][position] and cost + choices.costs_as_last[subblock][position] < best_cost:
                best_subblock, best_position = subblock, position
                best_cost = cost + choices.costs_as_last[subblock][position]
            cost += choices.costs[subblock][position]
        cost += choices.flag_rates[subblock]
    return best_subblock, best_position, best_cost


@kernel
def _hide_sign(scan: ScanBlock, levels: Ptr[Int16], subblock: int, count: int) -> int:
    """Make a sub-block's parity tell its first sign, by the cheapest change that keeps both ends. Return its cost."""
    first, last = count, 0
    parity = 0
    for position in range(count):
        if levels[position]:
            first, last = min(first, position), position
            parity = parity ^ levels[position]
    if last - first < _HIDING_DISTANCE:
        return 0
    left, top = subblock_origin(scan, subblock)
    x, y = position_in(scan, left, top, first)
    best_position, best_level, best_cost = first, levels[first], 0
    if parity & 1 != (scan.coefficients[y * scan.stride + x] < 0):
        best_cost = NO_PATH
        for position in range(first, last + 1):
            level = levels[position]
            magnitude = scan.magnitudes[subblock][position]
            for other in range(level - 1, level + 2, 2):
                rate = (other - level) * (4 if level + other == 1 else 2 if level + other == 3 else 1) << RATE_BITS
                cost = rate + error_cost(scan, magnitude - STEP * other) - error_cost(scan, magnitude - STEP * level)
                if other >= (position in (first, last)) and cost < best_cost:
                    best_position, best_level, best_cost = position, other, cost
    levels[best_position] = best_level
    return best_cost - (1 << RATE_BITS)


@kernel
def quantise_scalar(scan: ScanBlock, last_subblock: int, hide_signs: bool, block: TransformBlock) -> tuple[int, int]:
    """Choose levels by RDOQ. Return the error's cost that they remove, which is 0 if there are none, and their rate."""
    choices = local(_Choices)
    count = 1 << (scan.sub_width + scan.sub_height)
    beside_coded = 0
    start_tallies(scan, last_subblock)
    for subblock in range(last_subblock, -1, -1):
        own_mark, marks = subblock_marks(scan.grid[subblock])
        flag_rates = scan.rates.subblock[2 * scan.chroma + (beside_coded & own_mark != 0)]
        coded = subblock == 0 or scan.peaks[subblock] >= ROUNDING_THRESHOLD
        if coded:
            cost = _choose_levels(scan, choices, subblock, count - 1)
            coded = subblock in (0, last_subblock) or cost + flag_rates[1] < flag_rates[0]
        choices.coded[subblock] = coded
        choices.flag_rates[subblock] = flag_rates[coded] if subblock else 0
        beside_coded |= marks if coded else 0

    last_subblock, last, cost = _choose_last(choices, last_subblock, count)
    gain = 0
    for subblock in range(last_subblock + 1):
        if not choices.coded[subblock]:
            continue
        levels = choices.levels[subblock]
        if subblock == last_subblock:
            clear(levels + last + 1, count - last - 1)
        cost += _hide_sign(scan, levels, subblock, count) if hide_signs else 0
        left, top = subblock_origin(scan, subblock)
        for position in range(count):
            if levels[position]:
                x, y = position_in(scan, left, top, position)
                magnitude = scan.magnitudes[subblock][position]
                put_level(scan, x, y, levels[position])
                block.columns, block.rows = max(block.columns, x + 1), max(block.rows, y + 1)
                gain += error_cost(scan, magnitude) - error_cost(scan, magnitude - STEP * levels[position])
    return gain, cost + gain

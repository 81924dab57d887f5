"""The trellis (Viterbi) search of dependent quantisation, with its four states in the lanes of a vector.

Within a sub-block each path keeps its own context templates. Across sub-blocks all paths borrow those of the best one,
which changes only the estimate of their rates.
"""

import numpy as np
from numpy.typing import NDArray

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
    error_costs,
    position_in,
    put_level,
    start_tallies,
    subblock_origin,
)
from vcodec.entropy.residual import ONE_SIGNIFICANT, add_to_tallies, subblock_marks
from vcodec.jit import (
    Int8,
    Int16,
    Int32,
    Ptr,
    Struct,
    Uint8,
    array,
    clip,
    floor_log2,
    inline,
    kernel,
    local,
    table,
    trailing_zeros,
)
from vcodec.jit.simd import (
    Vec,
    load,
    mask_bits,
    maximum,
    minimum,
    narrow,
    part,
    permute,
    select,
    shuffle,
    smallest,
    splat,
    store,
    tile,
    widen,
    widen_unsigned,
)
from vcodec.tables.scan import DIAGONAL_SCAN

START_THRESHOLD = 5 * STEP // 4
"""A smaller magnitude seldom pays for being the last level."""
_SUBBLOCK_THRESHOLD = STEP
"""Sub-blocks with only smaller magnitudes are not coded. It is lower, as in states 2 and 3 a level of 1 is one step."""

# A step's eight lanes: into states 0 to 3 from states 0, 2, 0, 2, and then from states 1, 3, 1, 3.
_ODD_QUANTISER = table(Int32, [0, 1, 0, 1, 0, 1, 0, 1])
_PARITY = table(Int32, [0, 0, 1, 1, 1, 1, 0, 0])
_SIGNIFICANCE_ROW = table(Int16, [0, 8, 0, 8, 0, 16, 0, 16])
_LEAST_FOR_TWO = table(Int32, [280, 224, 0, 0, 0, 0, 280, 224])  # below it, an even level is better off as zero
_PREVIOUS_STATE = table(Int8, [[0, 1], [2, 3], [1, 0], [3, 2]])  # [state][parity of the level that led to it]


def _neighbour_masks() -> NDArray[np.int64]:
    """For each sub-block shape and position: which of the positions after it, four bytes each, will look at it."""
    masks = np.zeros((6, 16, 16, 4), np.int64)
    for shape, (width, height) in enumerate([(0, 4), (1, 3), (2, 2), (3, 1), (4, 0), (1, 1)]):
        places = DIAGONAL_SCAN.array[width, height, : 1 << (width + height)].tolist()
        for position, place in enumerate(places):
            for later, other in enumerate(reversed(places[:position])):
                step = (place & 15) - (other & 15), (place >> 4) - (other >> 4)
                masks[shape, position, later] = -(min(step) >= 0 and sum(step) <= 2)
    return masks.reshape(6, 16, 64)


_NEIGHBOURS = table(Int8, _neighbour_masks())


class _Paths(Struct):
    """The surviving path into each of the four states. Costs are in 1/256 bit, as in `ScanBlock`."""

    costs: Ptr[Int32] = array(4)  # by state
    uncoded_cost: int  # of the path that has had only zeros
    skipped: Ptr[Uint8] = array(64)  # by sub-block, a bit for each state whose path left it uncoded
    choices: Ptr[Ptr[Ptr[Int16]]] = array(64, 16, 4)  # [sub-block][position][state]: its level, negated if the last


def _origins(lane: int, _lanes: int) -> int:
    return (0, 2, 0, 2, 1, 3, 1, 3)[lane]


def _moved_from_even(lane: int, _lanes: int) -> int:
    return (lane & ~3) + 4 + 2 * (lane & 1)


def _moved_from_odd(lane: int, _lanes: int) -> int:
    return (lane & ~3) + 5 + 2 * (lane & 1)


@inline
def _candidates(scan: ScanBlock, magnitude: int) -> tuple[Vec, Vec]:
    """Return the nearest level of the right parity for each of the eight transitions, and its error's cost."""
    odd_quantiser, parity = load(_ODD_QUANTISER, 0, 8), load(_PARITY, 0, 8)
    below = (magnitude + (odd_quantiser << STEP_BITS)) >> (STEP_BITS + 1)
    levels = select(magnitude < load(_LEAST_FOR_TWO, 0, 8), 0, below + ((below ^ parity) & 1))
    return narrow(levels), error_costs(scan, (maximum(2 * levels - odd_quantiser, 0) << STEP_BITS) - magnitude)


@inline
def _rates(scan: ScanBlock, diagonal: int, tallies: Vec, levels: Vec, first_pass: Vec) -> Vec:
    region = scan.rates.regions[REGION_OF_DIAGONAL[scan.chroma][diagonal]]
    sums = tallies & 31
    significance = load(_SIGNIFICANCE_ROW, 0, 8) + minimum(levels, 1) + (minimum(sums + 1, 6) & 6)
    size = first_pass + LEVELS_PER_CONTEXT * minimum(sums - (tallies >> 5), 4)
    remainders = clip((levels >> 1) - 1, 0, 3) << RATE_BITS
    return (
        permute(load(region.significance, 0, 32), significance) + permute(load(region.levels, 0, 32), size) + remainders
    )


@inline
def _start_costs(scan: ScanBlock, x: int, y: int, magnitude: int, uncoded_cost: int) -> tuple[Vec, Vec]:
    """Return the costs and levels of making this the last level, which leads to state 0 or 2."""
    below = magnitude >> (STEP_BITS + 1)
    base = uncoded_cost + scan.last_x[x] + scan.last_y[y]
    even, odd = max((below + 1) & ~1, 2), below | 1
    rates = scan.rates.last_levels[scan.chroma]
    even_cost = (
        base + rates[first_pass_level(even)] + remainder_rate(even) + error_cost(scan, 2 * STEP * even - magnitude)
    )
    odd_cost = base + rates[first_pass_level(odd)] + remainder_rate(odd) + error_cost(scan, 2 * STEP * odd - magnitude)
    lane = load(_PARITY, 0, 4) + 2 * load(_ODD_QUANTISER, 0, 4)
    costs = select(lane == 0, even_cost, select(lane == 1, odd_cost, splat(NO_PATH, Int32, 4)))
    return costs, select(lane == 0, even, splat(odd, Int16, 4))


@inline
def _advance(scan: ScanBlock, paths: _Paths, subblock: int, first: int) -> None:
    """Extend the paths through a sub-block, from position `first` down."""
    left, top = subblock_origin(scan, subblock)
    neighbours = _NEIGHBOURS[5 if scan.sub_width + scan.sub_height == 2 else scan.sub_width]
    costs = load(paths.costs, 0, 4)
    uncoded_cost = paths.uncoded_cost
    nothing = splat(0, Int8, 64)
    ahead = nothing  # the tallies of the coming positions, a byte for each state
    for position in range(first, -1, -1):
        x, y = position_in(scan, left, top, position)
        magnitude = scan.magnitudes[subblock][position]
        levels, errors = _candidates(scan, magnitude)
        first_pass = minimum(levels, (levels & 1) + 4)
        tallies = widen_unsigned(shuffle(ahead, ahead, _origins, 8)) + scan.tallies[y * scan.tally_stride + x]
        errors += 2 * floor_log2((magnitude >> (STEP_BITS + 4)) + 1) << RATE_BITS
        totals = shuffle(costs, costs, _origins, 8) + errors + widen(_rates(scan, x + y, tallies, levels, first_pass))
        from_odd = part(totals, 4, 4) < part(totals, 0, 4)
        costs = minimum(part(totals, 0, 4), part(totals, 4, 4))
        chosen = select(from_odd, part(levels, 4, 4), part(levels, 0, 4))
        ahead = select(
            tile(from_odd, 16),
            shuffle(ahead, nothing, _moved_from_odd, 64),
            shuffle(ahead, nothing, _moved_from_even, 64),
        )
        recorded = chosen
        if magnitude >= START_THRESHOLD:
            start_costs, start_levels = _start_costs(scan, x, y, magnitude, uncoded_cost)
            starts = start_costs < costs
            costs, chosen = minimum(costs, start_costs), select(starts, start_levels, chosen)
            recorded = select(starts, -chosen, chosen)
            ahead = select(tile(starts, 16), nothing, ahead)
        store(paths.choices[subblock][position], 0, recorded)
        amounts = narrow(minimum(chosen, (chosen & 1) + 4) + ONE_SIGNIFICANT * minimum(chosen, 1))
        ahead += tile(amounts, 16) & load(neighbours[position], 0, 64)
        uncoded_cost += error_cost(scan, magnitude)
    store(paths.costs, 0, costs)
    paths.uncoded_cost = uncoded_cost


@inline
def _best_state(paths: _Paths) -> int:
    costs = load(paths.costs, 0, 4)
    return trailing_zeros(mask_bits(costs == smallest(costs)))


@inline
def _share_neighbourhood(scan: ScanBlock, paths: _Paths, subblock: int, first: int) -> bool:
    """Add the best path's levels in a sub-block to the common tallies; tell whether it has any."""
    state = _best_state(paths)
    if paths.skipped[subblock] >> state & 1:
        return False
    left, top = subblock_origin(scan, subblock)
    for position in range(first + 1):
        level = paths.choices[subblock][position][state]
        if level:
            x, y = position_in(scan, left, top, position)
            tally = scan.tallies + (y * scan.tally_stride + x)
            add_to_tallies(tally, scan.tally_stride, ONE_SIGNIFICANT + first_pass_level(abs(level)))
        if level < 0:
            break
        state = _PREVIOUS_STATE[state][level & 1]
    return True


@inline
def _trace_back(scan: ScanBlock, paths: _Paths, last_subblock: int, block: TransformBlock) -> int:
    """Store the best path's levels, and return how much of the error's cost they remove."""
    state = _best_state(paths)
    gain = 0
    for subblock in range(last_subblock + 1):
        if paths.skipped[subblock] >> state & 1:
            continue
        left, top = subblock_origin(scan, subblock)
        for position in range(1 << (scan.sub_width + scan.sub_height)):
            level = paths.choices[subblock][position][state]
            state = 0 if level < 0 else _PREVIOUS_STATE[state][level & 1]
            if level:
                x, y = position_in(scan, left, top, position)
                size = 2 * abs(level) - (state >> 1)
                magnitude = scan.magnitudes[subblock][position]
                put_level(scan, x, y, size)
                block.columns, block.rows = max(block.columns, x + 1), max(block.rows, y + 1)
                gain += error_cost(scan, magnitude) - error_cost(scan, magnitude - STEP * size)
            if level < 0:
                return gain
    return gain


@kernel
def quantise_dependent(scan: ScanBlock, last_subblock: int, block: TransformBlock) -> tuple[int, int]:
    """Choose levels, of which at least one is not zero. Return the error's cost that they remove, and their rate."""
    paths = local(_Paths)
    beside_coded = 0
    store(paths.costs, 0, splat(NO_PATH, Int32, 4))
    paths.uncoded_cost = 0
    start_tallies(scan, last_subblock)
    for subblock in range(last_subblock, -1, -1):
        first = (1 << (scan.sub_width + scan.sub_height)) - 1
        entering = load(paths.costs, 0, 4)
        own_mark, marks = subblock_marks(scan.grid[subblock])
        flag_rates = scan.rates.subblock[2 * scan.chroma + (beside_coded & own_mark != 0)]
        left_out = entering + (flag_rates[0] + scan.zero_costs[subblock])
        if subblock and scan.peaks[subblock] < _SUBBLOCK_THRESHOLD:
            store(paths.costs, 0, left_out)
            paths.skipped[subblock] = 15
            paths.uncoded_cost = paths.uncoded_cost + scan.zero_costs[subblock]
            continue
        while subblock == last_subblock and scan.magnitudes[subblock][first] < START_THRESHOLD:
            first -= 1
        store(paths.costs, 0, entering + (flag_rates[1] if subblock else 0))
        _advance(scan, paths, subblock, first)
        paths.skipped[subblock] = 0
        if subblock:
            paths.skipped[subblock] = mask_bits(left_out < load(paths.costs, 0, 4))
            store(paths.costs, 0, minimum(left_out, load(paths.costs, 0, 4)))
            beside_coded |= marks if _share_neighbourhood(scan, paths, subblock, first) else 0
    gain = _trace_back(scan, paths, last_subblock, block)
    return gain, paths.costs[_best_state(paths)] - (paths.uncoded_cost - gain)

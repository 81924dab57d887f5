"""The levels of a transformed block (clause 7.3.11.11).

Contexts and Rice parameters depend on five neighbours to the right and below. Rather than read them for every
position, each significant level adds itself to a tally of the five positions that will look at it.
"""

from vcodec.coding.state.blocks import MAX_CODED_SIZE, CodingUnit, TransformBlock
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Y
from vcodec.entropy.binarization import golomb_rice_in_mode
from vcodec.entropy.cabac import COUNT, READ, Cabac, bin_in_mode, bits_in_mode, fail
from vcodec.entropy.contexts import (
    ABS_LEVEL_GT1_FLAG,
    ABS_LEVEL_GT3_FLAG,
    LAST_SIG_COEFF_X_PREFIX,
    LAST_SIG_COEFF_Y_PREFIX,
    PAR_LEVEL_FLAG,
    SB_CODED_FLAG,
    SIG_COEFF_FLAG,
)
from vcodec.entropy.faults import BAD_LEVEL, NOT_CODABLE
from vcodec.entropy.last_position import code_prefix, code_suffix
from vcodec.jit import (
    Int16,
    Int32,
    Ptr,
    Struct,
    Uint8,
    Uint16,
    array,
    clear,
    clip,
    floor_log2,
    inline,
    kernel,
    local,
    table,
)
from vcodec.jit.simd import load_rows, mask_bits
from vcodec.tables.scan import DIAGONAL_SCAN, DIAGONAL_SCAN_INDEX, subblock_shape

LFNST_HAS_AC, BEYOND_LFNST, LUMA_HAS_AC, BEYOND_MTS = 1, 2, 4, 8
"""What a block's levels tell about the transforms that the unit may still name."""

RICE_CUTOFF, LEVEL_BITS = 5, 15
RICE_PARAMETERS = table(Uint8, [0] * 7 + [1] * 7 + [2] * 14 + [3] * 4)
STATE_TRANSITIONS = 0b01_11_11_01_00_10_10_00
"""Two bits for each state of dependent quantisation and each parity."""

# A tally: the sum of first-pass levels in 5 bits, how many are significant in 3, and what they exceed that by in 8.
ONE_SIGNIFICANT, EXCESS_SHIFT, MOST_EXCESS = 32, 8, 51
TALLY_SIZE = (MAX_CODED_SIZE + 2) ** 2
SIG_CONTEXT_BY_DIAGONAL = table(Uint8, [[8] * 2 + [4] * 3 + [0] * 59, [40] * 2 + [36] * 62])
LEVEL_CONTEXT_BY_DIAGONAL = table(Uint8, [[16] + [11] * 2 + [6] * 7 + [1] * 54, [27] + [22] * 63])
LAST_CHROMA_LEVEL_CONTEXT = 21


class _Walk(Struct):
    """A block's scan while it is under way."""

    levels: Ptr[Int16]
    stride: int
    tallies: Ptr[Uint16]
    tally_stride: int
    scan: Ptr[Uint8]
    chroma: bool
    transitions: int
    state: int
    context_bins_left: int
    count: int  # of the sub-block's significant levels, listed below in coding order
    positions: Ptr[Uint8] = array(16)
    sizes: Ptr[Int32] = array(16)
    states: Ptr[Uint8] = array(16)


@inline
def next_state(transitions: int, state: int, level: int) -> int:
    return transitions >> (4 * state + 2 * (level & 1)) & 3


@inline
def add_to_tallies(tally: Ptr[Uint16], stride: int, amount: int) -> None:
    tally[-1] += amount
    tally[-2] += amount
    tally[-stride] += amount
    tally[-stride - 1] += amount
    tally[-2 * stride] += amount


@inline
def sig_context(chroma: bool, diagonal: int, tally: int, state: int) -> int:
    offset: int = SIG_CONTEXT_BY_DIAGONAL[chroma][diagonal] + (8 if chroma else 12) * max(state - 1, 0)
    return offset + min(((tally & 31) + 1) >> 1, 3)


@inline
def level_context(chroma: bool, diagonal: int, tally: int) -> int:
    offset: int = LEVEL_CONTEXT_BY_DIAGONAL[chroma][diagonal]
    return offset + min((tally & 31) - (tally >> 5 & 7), 4)


@inline
def rice_parameter(tally: int, base_level: int) -> int:
    rice: int = RICE_PARAMETERS[clip((tally & 31) + (tally >> EXCESS_SHIFT) - 5 * base_level, 0, 31)]
    return rice


@inline
def subblock_marks(place: int) -> tuple[int, int]:
    """Return a sub-block's bit in a map of 8 to a row, and the bits of those left of and above it."""
    mark = 1 << (8 * (place >> 4) + (place & 15))
    return mark, (mark >> 1 & 0x7F7F7F7F7F7F7F7F) | (mark >> 8 & 0x00FFFFFFFFFFFFFF)


@inline
def coded_shape(context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> tuple[int, int]:
    """Return log2 of the width and height of the part of a block that can hold levels."""
    limited = component == Y and cu.sbt and context.sps.mts and max(block.width, block.height) <= 32
    limit = 16 if limited else MAX_CODED_SIZE
    return floor_log2(min(block.width, limit)), floor_log2(min(block.height, limit))


@inline
def _level_at(walk: _Walk, mode: int, x: int, y: int) -> int:
    """Return the magnitude that a writer codes; dependent quantisation stores about twice that."""
    if mode == READ:
        return 0
    size = abs(walk.levels[y * walk.stride + x])
    return (size + 1) >> 1 if walk.transitions else size


@inline
def _list_level(walk: _Walk, position: int, size: int, state: int) -> None:
    walk.positions[walk.count], walk.sizes[walk.count], walk.states[walk.count] = position, size, state
    walk.count += 1


@inline
def _code_flags(
    cabac: Cabac, mode: int, walk: _Walk, left: int, top: int, first: int, last: int, infer_dc: bool
) -> int:
    """Code the first pass from `first` down, while context bins last. Return where it stopped."""
    chroma, state, bins_left, position = walk.chroma, walk.state, walk.context_bins_left, first
    while position >= 0 and bins_left >= 4:
        x, y = left + (walk.scan[position] & 15), top + (walk.scan[position] >> 4)
        tally, wanted, size = walk.tallies + (y * walk.tally_stride + x), _level_at(walk, mode, x, y), 1
        if position != last and (position or walk.count or not infer_dc):
            size = bin_in_mode(cabac, mode, SIG_COEFF_FLAG + sig_context(chroma, x + y, tally[0], state), wanted > 0)
            bins_left -= 1
        if size:
            offset = LAST_CHROMA_LEVEL_CONTEXT * chroma if position == last else level_context(chroma, x + y, tally[0])
            bins_left -= 1
            if bin_in_mode(cabac, mode, ABS_LEVEL_GT1_FLAG + offset, wanted > 1):
                size = 2 + bin_in_mode(cabac, mode, PAR_LEVEL_FLAG + offset, wanted & 1)
                size += 2 * bin_in_mode(cabac, mode, ABS_LEVEL_GT3_FLAG + offset, wanted > 3)
                bins_left -= 2
            add_to_tallies(tally, walk.tally_stride, ONE_SIGNIFICANT + size)
            _list_level(walk, position, size, state)
        state = next_state(walk.transitions, state, size)
        position -= 1
    walk.state, walk.context_bins_left = state, bins_left
    return position


@inline
def _code_remainders(cabac: Cabac, mode: int, walk: _Walk, left: int, top: int) -> None:
    for index in range(walk.count):
        if walk.sizes[index] >= 4:
            place = walk.scan[walk.positions[index]]
            x, y = left + (place & 15), top + (place >> 4)
            tally, wanted = walk.tallies + (y * walk.tally_stride + x), (_level_at(walk, mode, x, y) - 4) >> 1
            excess = 2 * golomb_rice_in_mode(cabac, mode, rice_parameter(tally[0], 4), RICE_CUTOFF, LEVEL_BITS, wanted)
            walk.sizes[index] += excess
            add_to_tallies(tally, walk.tally_stride, min(excess, MOST_EXCESS) << EXCESS_SHIFT)


@inline
def _code_bypassed_levels(cabac: Cabac, mode: int, walk: _Walk, left: int, top: int, first: int) -> None:
    for position in range(first, -1, -1):
        x, y = left + (walk.scan[position] & 15), top + (walk.scan[position] >> 4)
        tally, wanted = walk.tallies + (y * walk.tally_stride + x), _level_at(walk, mode, x, y)
        rice = rice_parameter(tally[0], 0)
        zero_code = (1 + (walk.state >> 1)) << rice
        wanted = wanted - (wanted <= zero_code) if wanted else zero_code
        code = golomb_rice_in_mode(cabac, mode, rice, RICE_CUTOFF, LEVEL_BITS, wanted)
        size = 0 if code == zero_code else code + (code < zero_code)
        if size:
            add_to_tallies(tally, walk.tally_stride, min(size, MOST_EXCESS) << EXCESS_SHIFT)
            _list_level(walk, position, size, walk.state)
        walk.state = next_state(walk.transitions, walk.state, size)


@inline
def _code_signs(
    cabac: Cabac, mode: int, walk: _Walk, left: int, top: int, may_hide: bool, block: TransformBlock
) -> None:
    """Code a sub-block's signs; a reader then stores its levels."""
    count, signs, parity = walk.count, 0, 0
    hidden = int(may_hide and walk.positions[0] - walk.positions[count - 1] > 3)
    if mode != READ and mode < COUNT:
        for index in range(count - hidden):
            place = walk.scan[walk.positions[index]]
            signs = 2 * signs + (walk.levels[(top + (place >> 4)) * walk.stride + left + (place & 15)] < 0)
    signs = bits_in_mode(cabac, mode, count - hidden, signs) << hidden
    if mode == READ:
        for index in range(count):
            place, size = walk.scan[walk.positions[index]], walk.sizes[index]
            x, y = left + (place & 15), top + (place >> 4)
            parity ^= size
            negative = (signs >> (count - 1 - index) | (parity if hidden and index == count - 1 else 0)) & 1
            size = 2 * size - (walk.states[index] >> 1) if walk.transitions else size
            if size - negative >> LEVEL_BITS:
                fail(cabac, BAD_LEVEL)
            walk.levels[y * walk.stride + x] = -size if negative else size
            block.columns, block.rows = max(block.columns, x + 1), max(block.rows, y + 1)


@inline
def _holds_levels(walk: _Walk, left: int, top: int, log2_width: int, log2_height: int) -> bool:
    levels = walk.levels + (top * walk.stride + left)
    if log2_width == 2:
        return mask_bits(load_rows(levels, walk.stride, 4, 4) != 0) != 0
    found = 0
    for y in range(1 << log2_height):
        for x in range(1 << log2_width):
            found |= levels[y * walk.stride + x]
    return found != 0


@kernel
def _find_last(walk: _Walk, block: TransformBlock, log2_width: int, log2_height: int) -> tuple[int, int]:
    """Return the position of the last level in scan order that is not zero; x is -1 if there is none."""
    sub_width, sub_height = subblock_shape(log2_width, log2_height)
    grid = DIAGONAL_SCAN[log2_width - sub_width][log2_height - sub_height]
    for subblock in range((1 << (log2_width + log2_height - sub_width - sub_height)) - 1, -1, -1):
        left, top = (grid[subblock] & 15) << sub_width, grid[subblock] >> 4 << sub_height
        if left < block.columns and top < block.rows and _holds_levels(walk, left, top, sub_width, sub_height):
            for position in range((1 << (sub_width + sub_height)) - 1, -1, -1):
                x, y = left + (walk.scan[position] & 15), top + (walk.scan[position] >> 4)
                if walk.levels[y * walk.stride + x]:
                    return x, y
    return -1, 0


@inline
def _findings(log2_width: int, log2_height: int, chroma: bool, last_subblock: int, last_position: int) -> int:
    findings = LUMA_HAS_AC if not chroma and last_subblock + last_position > 0 else 0
    if min(log2_width, log2_height) < 2:
        return findings
    if last_subblock > 0 or (last_position > 7 and log2_width == log2_height and log2_width <= 3):
        return findings | BEYOND_LFNST
    return findings | (LFNST_HAS_AC if last_position else 0)


@inline
def _code_levels(
    cabac: Cabac, mode: int, context: Context, cu: CodingUnit, component: int, block: TransformBlock
) -> int:
    log2_width, log2_height = coded_shape(context, cu, component, block)
    sub_width, sub_height = subblock_shape(log2_width, log2_height)
    grid_width, grid_height, chroma = log2_width - sub_width, log2_height - sub_height, component != Y
    walk = local(_Walk)
    walk.levels, walk.stride, walk.chroma = block.levels, min(block.width, MAX_CODED_SIZE), chroma
    walk.scan, walk.context_bins_left = DIAGONAL_SCAN[sub_width][sub_height], 7 << (log2_width + log2_height) >> 2
    walk.state, walk.transitions = 0, STATE_TRANSITIONS if context.slice.dep_quant else 0

    x, y = (0, 0) if mode == READ else _find_last(walk, block, log2_width, log2_height)
    if x < 0:
        fail(cabac, NOT_CODABLE)
        return 0
    prefix_x = code_prefix(cabac, LAST_SIG_COEFF_X_PREFIX, block.width, log2_width, chroma, x)
    prefix_y = code_prefix(cabac, LAST_SIG_COEFF_Y_PREFIX, block.height, log2_height, chroma, y)
    x = code_suffix(cabac, prefix_x, x)
    y = code_suffix(cabac, prefix_y, y)
    column, row = x >> sub_width, y >> sub_height
    last_subblock = DIAGONAL_SCAN_INDEX[grid_width][grid_height][(row << grid_width) + column]
    last = DIAGONAL_SCAN_INDEX[sub_width][sub_height][
        ((y - (row << sub_height)) << sub_width) + x - (column << sub_width)
    ]
    findings = _findings(log2_width, log2_height, chroma, last_subblock, last)

    tallies, reach = local(Uint16, TALLY_SIZE), column + row + 1
    walk.tally_stride = (min(reach, 1 << grid_width) << sub_width) + 2
    clear(tallies, ((min(reach, 1 << grid_height) << sub_height) + 2) * walk.tally_stride)
    walk.tallies = tallies + (2 * walk.tally_stride + 2)
    beside_coded = 0  # marks each sub-block whose right or lower neighbour is coded
    for subblock in range(last_subblock, -1, -1):
        place = DIAGONAL_SCAN[grid_width][grid_height][subblock]
        column, row, flagged = place & 15, place >> 4, 0 < subblock < last_subblock
        left, top = column << sub_width, row << sub_height
        own_mark, marks = subblock_marks(place)
        if flagged:
            wanted = mode != READ and _holds_levels(walk, left, top, sub_width, sub_height)
            if not bin_in_mode(cabac, mode, SB_CODED_FLAG + 2 * chroma + (beside_coded & own_mark != 0), wanted):
                continue
        beside_coded |= marks
        findings |= BEYOND_MTS if not chroma and max(column, row) > 3 else 0
        walk.count = 0
        first = last if last >= 0 else (1 << (sub_width + sub_height)) - 1
        stop = _code_flags(cabac, mode, walk, left, top, first, last, flagged)
        _code_remainders(cabac, mode, walk, left, top)
        _code_bypassed_levels(cabac, mode, walk, left, top, stop)
        if walk.count:
            _code_signs(cabac, mode, walk, left, top, context.slice.sign_data_hiding, block)
        last = -1
    return findings


@kernel
def _read_levels(cabac: Cabac, context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> int:
    block.columns = block.rows = 1
    return _code_levels(cabac, READ, context, cu, component, block)


@kernel
def _write_levels(cabac: Cabac, context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> int:
    return _code_levels(cabac, max(cabac.mode, READ + 1), context, cu, component, block)


@inline
def code_residual(cabac: Cabac, context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> int:
    """Code a block's levels, which a reader expects to be zero. Return the findings."""
    if cabac.mode == READ:
        return _read_levels(cabac, context, cu, component, block)
    return _write_levels(cabac, context, cu, component, block)

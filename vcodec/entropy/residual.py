"""residual_coding() (7.3.11.11): the levels of a transformed block.

Contexts and Rice parameters depend on five neighbours to the right and below. Rather than read them for every
position, each significant level adds itself to a tally of the five positions that will look at it. A tally thus
holds the standard's locSumAbsPass1 and locNumSig (9.3.4.2.7), and gives locSumAbs (9.3.3.2).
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
"""The findings: bits that tell whether a block's levels let the unit code lfnst_idx and mts_idx.

In order, they stand for a 0 in LfnstDcOnly, LfnstZeroOutSigCoeffFlag, MtsDcOnly and MtsZeroOutSigCoeffFlag.
"""

RICE_CUTOFF = 5
LEVEL_BITS = 15
RICE_PARAMETERS = table(Uint8, [0] * 7 + [1] * 7 + [2] * 14 + [3] * 4)
STATE_TRANSITIONS = 0b01_11_11_01_00_10_10_00
"""QStateTransTable: two bits for each state of dependent quantisation and each parity."""

# A tally: the sum of first-pass levels in 5 bits, how many are significant in 3, and what they exceed that by in 8.
ONE_SIGNIFICANT = 32
EXCESS_SHIFT = 8
MOST_EXCESS = 51
TALLY_SIZE = (MAX_CODED_SIZE + 2) ** 2
SIG_CONTEXT_BY_DIAGONAL = table(Uint8, [[8] * 2 + [4] * 3 + [0] * 59, [40] * 2 + [36] * 62])
LEVEL_CONTEXT_BY_DIAGONAL = table(Uint8, [[16] + [11] * 2 + [6] * 7 + [1] * 54, [27] + [22] * 63])
LAST_CHROMA_LEVEL_CONTEXT = 21


class _BlockScan(Struct):
    """The state of residual_coding() within one block."""

    levels: Ptr[Int16]  # TransCoeffLevel
    stride: int
    tallies: Ptr[Uint16]  # one for each position, with a margin of two above and to the left
    tally_stride: int
    order: Ptr[Uint8]  # the diagonal scan within a sub-block, as y << 4 | x
    chroma: bool
    transitions: int  # STATE_TRANSITIONS, or 0 without dependent quantisation
    state: int  # QState
    context_bins_left: int  # remBinsPass1
    count: int  # of the sub-block's significant levels, listed below in coding order
    positions: Ptr[Uint8] = array(16)  # in the sub-block's scan
    magnitudes: Ptr[Int32] = array(16)  # AbsLevel, as far as it is coded
    states: Ptr[Uint8] = array(16)  # QState at each


@inline
def next_state(transitions: int, state: int, level: int) -> int:
    """Return QState after a level."""
    return transitions >> (4 * state + 2 * (level & 1)) & 3


@inline
def add_to_tallies(tally: Ptr[Uint16], stride: int, amount: int) -> None:
    """Add to the tallies of the five positions that have this one as a neighbour."""
    tally[-1] += amount
    tally[-2] += amount
    tally[-stride] += amount
    tally[-stride - 1] += amount
    tally[-2 * stride] += amount


@inline
def sig_context(chroma: bool, diagonal: int, tally: int, state: int) -> int:
    """Return ctxInc of sig_coeff_flag (9.3.4.2.8). `diagonal` is x + y."""
    offset: int = SIG_CONTEXT_BY_DIAGONAL[chroma][diagonal] + (8 if chroma else 12) * max(state - 1, 0)
    return offset + min(((tally & 31) + 1) >> 1, 3)


@inline
def level_context(chroma: bool, diagonal: int, tally: int) -> int:
    """Return ctxInc of par_level_flag and abs_level_gtx_flag (9.3.4.2.9), except at the last position."""
    offset: int = LEVEL_CONTEXT_BY_DIAGONAL[chroma][diagonal]
    return offset + min((tally & 31) - (tally >> 5 & 7), 4)


@inline
def rice_parameter(tally: int, base_level: int) -> int:
    """Return cRiceParam (9.3.3.2)."""
    rice: int = RICE_PARAMETERS[clip((tally & 31) + (tally >> EXCESS_SHIFT) - 5 * base_level, 0, 31)]
    return rice


@inline
def subblock_marks(place: int) -> tuple[int, int]:
    """Return a sub-block's bit in a map of 8 to a row, and the bits of those left of and above it."""
    mark = 1 << (8 * (place >> 4) + (place & 15))
    return mark, (mark >> 1 & 0x7F7F7F7F7F7F7F7F) | (mark >> 8 & 0x00FFFFFFFFFFFFFF)


@inline
def coded_shape(context: Context, cu: CodingUnit, component: int, block: TransformBlock) -> tuple[int, int]:
    """Return log2 of the width and height of the part of a block that is not zeroed out."""
    limited = component == Y and cu.sbt and context.sps.mts and max(block.width, block.height) <= 32
    limit = 16 if limited else MAX_CODED_SIZE
    return floor_log2(min(block.width, limit)), floor_log2(min(block.height, limit))


@inline
def _level_at(scan: _BlockScan, mode: int, x: int, y: int) -> int:
    """Return the magnitude that a writer codes; dependent quantisation stores about twice that."""
    if mode == READ:
        return 0
    magnitude = abs(scan.levels[y * scan.stride + x])
    return (magnitude + 1) >> 1 if scan.transitions else magnitude


@inline
def _append_significant(scan: _BlockScan, position: int, magnitude: int, state: int) -> None:
    scan.positions[scan.count] = position
    scan.magnitudes[scan.count] = magnitude
    scan.states[scan.count] = state
    scan.count += 1


@inline
def _code_first_pass(
    cabac: Cabac, mode: int, scan: _BlockScan, left: int, top: int, first: int, last: int, infer_dc: bool
) -> int:
    """Code the significance, greater-than and parity flags from `first` down, while context-coded bins last.

    Return the first position that is left for bypass coding.
    """
    chroma = scan.chroma
    state = scan.state
    bins_left = scan.context_bins_left
    position = first
    while position >= 0 and bins_left >= 4:
        x, y = left + (scan.order[position] & 15), top + (scan.order[position] >> 4)
        tally = scan.tallies + (y * scan.tally_stride + x)
        wanted = _level_at(scan, mode, x, y)
        magnitude = 1
        if position != last and (position or scan.count or not infer_dc):
            magnitude = bin_in_mode(
                cabac, mode, SIG_COEFF_FLAG + sig_context(chroma, x + y, tally[0], state), wanted > 0
            )
            bins_left -= 1
        if magnitude:
            offset = LAST_CHROMA_LEVEL_CONTEXT * chroma if position == last else level_context(chroma, x + y, tally[0])
            bins_left -= 1
            if bin_in_mode(cabac, mode, ABS_LEVEL_GT1_FLAG + offset, wanted > 1):
                magnitude = 2 + bin_in_mode(cabac, mode, PAR_LEVEL_FLAG + offset, wanted & 1)
                magnitude += 2 * bin_in_mode(cabac, mode, ABS_LEVEL_GT3_FLAG + offset, wanted > 3)
                bins_left -= 2
            add_to_tallies(tally, scan.tally_stride, ONE_SIGNIFICANT + magnitude)
            _append_significant(scan, position, magnitude, state)
        state = next_state(scan.transitions, state, magnitude)
        position -= 1
    scan.state = state
    scan.context_bins_left = bins_left
    return position


@inline
def _code_remainders(cabac: Cabac, mode: int, scan: _BlockScan, left: int, top: int) -> None:
    """Code abs_remainder for the levels that the first pass left at 4 or 5."""
    for index in range(scan.count):
        if scan.magnitudes[index] >= 4:
            place = scan.order[scan.positions[index]]
            x, y = left + (place & 15), top + (place >> 4)
            tally = scan.tallies + (y * scan.tally_stride + x)
            wanted = (_level_at(scan, mode, x, y) - 4) >> 1
            excess = 2 * golomb_rice_in_mode(cabac, mode, rice_parameter(tally[0], 4), RICE_CUTOFF, LEVEL_BITS, wanted)
            scan.magnitudes[index] += excess
            add_to_tallies(tally, scan.tally_stride, min(excess, MOST_EXCESS) << EXCESS_SHIFT)


@inline
def _code_bypassed_levels(cabac: Cabac, mode: int, scan: _BlockScan, left: int, top: int, first: int) -> None:
    """Code dec_abs_level for the positions that the first pass did not reach."""
    for position in range(first, -1, -1):
        x, y = left + (scan.order[position] & 15), top + (scan.order[position] >> 4)
        tally = scan.tallies + (y * scan.tally_stride + x)
        wanted = _level_at(scan, mode, x, y)
        rice = rice_parameter(tally[0], 0)
        zero_pos = (1 + (scan.state >> 1)) << rice
        wanted = wanted - (wanted <= zero_pos) if wanted else zero_pos
        code = golomb_rice_in_mode(cabac, mode, rice, RICE_CUTOFF, LEVEL_BITS, wanted)
        magnitude = 0 if code == zero_pos else code + (code < zero_pos)
        if magnitude:
            add_to_tallies(tally, scan.tally_stride, min(magnitude, MOST_EXCESS) << EXCESS_SHIFT)
            _append_significant(scan, position, magnitude, scan.state)
        scan.state = next_state(scan.transitions, scan.state, magnitude)


@inline
def _code_signs(
    cabac: Cabac, mode: int, scan: _BlockScan, left: int, top: int, sign_hiding: bool, block: TransformBlock
) -> None:
    """Code a sub-block's signs; a reader then stores its levels."""
    count = scan.count
    signs = 0
    parity = 0
    hidden = int(sign_hiding and scan.positions[0] - scan.positions[count - 1] > 3)
    if mode != READ and mode < COUNT:
        for index in range(count - hidden):
            place = scan.order[scan.positions[index]]
            signs = 2 * signs + (scan.levels[(top + (place >> 4)) * scan.stride + left + (place & 15)] < 0)
    signs = bits_in_mode(cabac, mode, count - hidden, signs) << hidden
    if mode == READ:
        for index in range(count):
            place = scan.order[scan.positions[index]]
            magnitude = scan.magnitudes[index]
            x, y = left + (place & 15), top + (place >> 4)
            parity ^= magnitude
            negative = (signs >> (count - 1 - index) | (parity if hidden and index == count - 1 else 0)) & 1
            magnitude = 2 * magnitude - (scan.states[index] >> 1) if scan.transitions else magnitude
            if magnitude - negative >> LEVEL_BITS:
                fail(cabac, BAD_LEVEL)
            scan.levels[y * scan.stride + x] = -magnitude if negative else magnitude
            block.columns, block.rows = max(block.columns, x + 1), max(block.rows, y + 1)


@inline
def _holds_levels(scan: _BlockScan, left: int, top: int, log2_width: int, log2_height: int) -> bool:
    levels = scan.levels + (top * scan.stride + left)
    if log2_width == 2:
        return mask_bits(load_rows(levels, scan.stride, 4, 4) != 0) != 0
    found = 0
    for y in range(1 << log2_height):
        for x in range(1 << log2_width):
            found |= levels[y * scan.stride + x]
    return found != 0


@kernel
def _find_last(scan: _BlockScan, block: TransformBlock, log2_width: int, log2_height: int) -> tuple[int, int]:
    """Return the position of the last level in scan order that is not zero; x is -1 if there is none."""
    sub_width, sub_height = subblock_shape(log2_width, log2_height)
    grid = DIAGONAL_SCAN[log2_width - sub_width][log2_height - sub_height]
    for subblock in range((1 << (log2_width + log2_height - sub_width - sub_height)) - 1, -1, -1):
        left, top = (grid[subblock] & 15) << sub_width, grid[subblock] >> 4 << sub_height
        if left < block.columns and top < block.rows and _holds_levels(scan, left, top, sub_width, sub_height):
            for position in range((1 << (sub_width + sub_height)) - 1, -1, -1):
                x, y = left + (scan.order[position] & 15), top + (scan.order[position] >> 4)
                if scan.levels[y * scan.stride + x]:
                    return x, y
    return -1, 0


@inline
def _findings(log2_width: int, log2_height: int, chroma: bool, last_subblock: int, last_position: int) -> int:
    """Return the findings that follow from the last significant position."""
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
    grid_width, grid_height = log2_width - sub_width, log2_height - sub_height
    chroma = component != Y
    scan = local(_BlockScan)
    scan.levels = block.levels
    scan.stride = min(block.width, MAX_CODED_SIZE)
    scan.chroma = chroma
    scan.order = DIAGONAL_SCAN[sub_width][sub_height]
    scan.context_bins_left = 7 << (log2_width + log2_height) >> 2
    scan.state = 0
    scan.transitions = STATE_TRANSITIONS if context.slice.dep_quant else 0

    x, y = (0, 0) if mode == READ else _find_last(scan, block, log2_width, log2_height)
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

    tallies = local(Uint16, TALLY_SIZE)
    reach = column + row + 1
    scan.tally_stride = (min(reach, 1 << grid_width) << sub_width) + 2
    clear(tallies, ((min(reach, 1 << grid_height) << sub_height) + 2) * scan.tally_stride)
    scan.tallies = tallies + (2 * scan.tally_stride + 2)
    beside_coded = 0  # marks each sub-block whose right or lower neighbour is coded
    for subblock in range(last_subblock, -1, -1):
        place = DIAGONAL_SCAN[grid_width][grid_height][subblock]
        column, row = place & 15, place >> 4
        flagged = 0 < subblock < last_subblock
        left, top = column << sub_width, row << sub_height
        own_mark, marks = subblock_marks(place)
        if flagged:
            wanted = mode != READ and _holds_levels(scan, left, top, sub_width, sub_height)
            if not bin_in_mode(cabac, mode, SB_CODED_FLAG + 2 * chroma + (beside_coded & own_mark != 0), wanted):
                continue
        beside_coded |= marks
        findings |= BEYOND_MTS if not chroma and max(column, row) > 3 else 0
        scan.count = 0
        first = last if last >= 0 else (1 << (sub_width + sub_height)) - 1
        stop = _code_first_pass(cabac, mode, scan, left, top, first, last, flagged)
        _code_remainders(cabac, mode, scan, left, top)
        _code_bypassed_levels(cabac, mode, scan, left, top, stop)
        if scan.count:
            _code_signs(cabac, mode, scan, left, top, context.slice.sign_data_hiding, block)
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
    """Code a block's levels, and return the findings. For a reader, `block.levels` must start as zeros."""
    if cabac.mode == READ:
        return _read_levels(cabac, context, cu, component, block)
    return _write_levels(cabac, context, cu, component, block)

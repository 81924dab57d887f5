"""residual_ts_coding() (7.3.11.12): the levels of a block that skips the transform."""

from vcodec.coding.state.blocks import TransformBlock
from vcodec.entropy.binarization import golomb_rice_in_mode
from vcodec.entropy.cabac import READ, Cabac, code_bin, code_bypass, fail
from vcodec.entropy.contexts import (
    TS_ABS_LEVEL_GT1_FLAG,
    TS_ABS_LEVEL_GTX_FLAG,
    TS_COEFF_SIGN_FLAG,
    TS_PAR_LEVEL_FLAG,
    TS_SB_CODED_FLAG,
    TS_SIG_COEFF_FLAG,
)
from vcodec.entropy.faults import BAD_LEVEL
from vcodec.entropy.residual import LEVEL_BITS, RICE_CUTOFF
from vcodec.jit import Int16, Int32, Ptr, Struct, Uint8, array, clip, floor_log2, inline, kernel, local
from vcodec.tables.scan import DIAGONAL_SCAN, subblock_shape

_RICE = 1
_LARGEST_FLAGGED = 10


class _Subblock(Struct):
    """The state of residual_ts_coding(), at one sub-block."""

    levels: Ptr[Int16]  # of the block; until the last pass a reader keeps only signs, all that the contexts need
    stride: int
    scan: Ptr[Uint8]  # the diagonal scan within a sub-block, as y << 4 | x
    count: int  # of the positions in a sub-block
    left: int  # the sub-block's position in the block
    top: int
    bdpcm: bool
    context_bins_left: int  # RemCcbs
    wanted: Ptr[Int32] = array(16)  # the magnitudes that a writer codes, after prediction from the neighbours
    magnitudes: Ptr[Int32] = array(16)  # what the flags so far have told of them


@inline
def _locate(part: _Subblock, position: int) -> tuple[Ptr[Int16], int, int]:
    """Return where a level lies, and the levels to its left and above it."""
    x, y = part.left + (part.scan[position] & 15), part.top + (part.scan[position] >> 4)
    level = part.levels + (y * part.stride + x)
    return level, level[-1] if x else 0, level[-part.stride] if y else 0


@inline
def _code_flag(cabac: Cabac, part: _Subblock, context: int, value: int) -> int:
    part.context_bins_left -= 1
    return code_bin(cabac, context, value)


@inline
def _code_first_flags(cabac: Cabac, part: _Subblock) -> int:
    """Code significance, sign, greater than 1 and parity while context-coded bins last. Return how many positions."""
    found = False
    for position in range(part.count):
        if part.context_bins_left < 4:
            return position
        level, left, above = _locate(part, position)
        wanted = abs(level[0])
        predicted = 0 if part.bdpcm else max(abs(left), abs(above))
        if 0 < wanted <= predicted:  # the neighbours' magnitude takes the shortest code
            wanted = 1 if wanted == predicted else wanted + 1
        magnitude = 1
        beside = (left != 0) + (above != 0)
        if found or position < part.count - 1:
            magnitude = _code_flag(cabac, part, TS_SIG_COEFF_FLAG + beside, wanted)
        if magnitude:
            found = True
            sign_sum = clip(left, -1, 1) + clip(above, -1, 1)
            sign_context = TS_COEFF_SIGN_FLAG + 3 * part.bdpcm + (sign_sum > 0) + 2 * (sign_sum < 0)
            negative = _code_flag(cabac, part, sign_context, level[0] < 0)
            if cabac.mode == READ:
                level[0] = 1 - 2 * negative
            if _code_flag(cabac, part, TS_ABS_LEVEL_GT1_FLAG + (3 if part.bdpcm else beside), wanted > 1):
                magnitude = 2 + _code_flag(cabac, part, TS_PAR_LEVEL_FLAG, wanted & 1)
        part.wanted[position] = wanted
        part.magnitudes[position] = magnitude
    return part.count


@inline
def _code_greater_flags(cabac: Cabac, part: _Subblock) -> int:
    """Code the further abs_level_gtx_flags while context-coded bins last. Return how many positions were coded."""
    for position in range(part.count):
        if part.context_bins_left < 4:
            return position
        for step in range(4):
            if part.magnitudes[position] >= 2 * step + 2:
                more = part.wanted[position] >= 2 * step + 4
                part.magnitudes[position] += 2 * _code_flag(cabac, part, TS_ABS_LEVEL_GTX_FLAG + step, more)
    return part.count


@kernel
def _code_remainder(cabac: Cabac, value: int) -> int:
    return golomb_rice_in_mode(cabac, cabac.mode, _RICE, RICE_CUTOFF, LEVEL_BITS, value)


@kernel
def _code_subblock(cabac: Cabac, part: _Subblock) -> None:
    first_flags = _code_first_flags(cabac, part)
    greater_flags = _code_greater_flags(cabac, part)
    for position in range(part.count):
        level, left, above = _locate(part, position)
        negative = int(level[0] < 0)
        if position < first_flags:
            magnitude = part.magnitudes[position]
            if magnitude >= (_LARGEST_FLAGGED if position < greater_flags else 2):
                magnitude += 2 * _code_remainder(cabac, (part.wanted[position] - magnitude) >> 1)
            predicted = 0 if part.bdpcm else max(abs(left), abs(above))
            magnitude = predicted if magnitude == 1 and predicted else magnitude - (0 < magnitude <= predicted)
        else:
            magnitude = _code_remainder(cabac, abs(level[0]))
            negative = code_bypass(cabac, negative) if magnitude else 0
        if magnitude - negative >> LEVEL_BITS:
            fail(cabac, BAD_LEVEL)
        level[0] = -magnitude if negative else magnitude


@kernel
def code_transform_skip_residual(cabac: Cabac, block: TransformBlock, bdpcm: bool) -> None:
    """Code the levels of a transform skip block. For a reader, `block.levels` must start as zeros."""
    log2_width, log2_height = floor_log2(block.width), floor_log2(block.height)
    sub_width, sub_height = subblock_shape(log2_width, log2_height)
    part = local(_Subblock)
    part.levels = block.levels
    part.stride = block.width
    part.bdpcm = bdpcm
    part.scan = DIAGONAL_SCAN[sub_width][sub_height]
    part.count = 1 << (sub_width + sub_height)
    part.context_bins_left = 7 * block.width * block.height >> 2
    block.columns, block.rows = block.width, block.height
    subblocks = block.width * block.height // part.count
    coded = 0  # a bit for each sub-block, 8 to a row
    for subblock in range(subblocks):
        place = DIAGONAL_SCAN[log2_width - sub_width][log2_height - sub_height][subblock]
        column, row = place & 15, place >> 4
        part.left, part.top = column << sub_width, row << sub_height
        bit = 8 * row + column
        wanted = 0
        for position in range(0 if cabac.mode == READ else part.count):
            wanted |= _locate(part, position)[0][0]
        beside = (coded >> (bit - 1) & 1 if column else 0) + (coded >> (bit - 8) & 1 if row else 0)
        if (subblock == subblocks - 1 and not coded) or code_bin(cabac, TS_SB_CODED_FLAG + beside, wanted):
            coded |= 1 << bit
            _code_subblock(cabac, part)

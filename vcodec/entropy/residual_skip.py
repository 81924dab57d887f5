"""The levels of a block that skips the transform (clause 7.3.11.12)."""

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
    """A reader keeps only the signs in `levels` until the last pass, which is all that the contexts need."""

    levels: Ptr[Int16]
    stride: int
    scan: Ptr[Uint8]
    count: int
    left: int
    top: int
    bdpcm: bool
    context_bins_left: int
    wanted: Ptr[Int32] = array(16)
    sizes: Ptr[Int32] = array(16)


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
    """Code significance, sign, greater than one and parity while context bins last. Return how many were coded."""
    found = False
    for position in range(part.count):
        if part.context_bins_left < 4:
            return position
        level, left, above = _locate(part, position)
        wanted, expected = abs(level[0]), 0 if part.bdpcm else max(abs(left), abs(above))
        if 0 < wanted <= expected:  # the neighbours' size takes the shortest code
            wanted = 1 if wanted == expected else wanted + 1
        size, beside = 1, (left != 0) + (above != 0)
        if found or position < part.count - 1:
            size = _code_flag(cabac, part, TS_SIG_COEFF_FLAG + beside, wanted)
        if size:
            found, lean = True, clip(left, -1, 1) + clip(above, -1, 1)
            sign_context = TS_COEFF_SIGN_FLAG + 3 * part.bdpcm + (lean > 0) + 2 * (lean < 0)
            negative = _code_flag(cabac, part, sign_context, level[0] < 0)
            if cabac.mode == READ:
                level[0] = 1 - 2 * negative
            if _code_flag(cabac, part, TS_ABS_LEVEL_GT1_FLAG + (3 if part.bdpcm else beside), wanted > 1):
                size = 2 + _code_flag(cabac, part, TS_PAR_LEVEL_FLAG, wanted & 1)
        part.wanted[position], part.sizes[position] = wanted, size
    return part.count


@inline
def _code_greater_flags(cabac: Cabac, part: _Subblock) -> int:
    for position in range(part.count):
        if part.context_bins_left < 4:
            return position
        for step in range(4):
            if part.sizes[position] >= 2 * step + 2:
                more = part.wanted[position] >= 2 * step + 4
                part.sizes[position] += 2 * _code_flag(cabac, part, TS_ABS_LEVEL_GTX_FLAG + step, more)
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
            size = part.sizes[position]
            if size >= (_LARGEST_FLAGGED if position < greater_flags else 2):
                size += 2 * _code_remainder(cabac, (part.wanted[position] - size) >> 1)
            expected = 0 if part.bdpcm else max(abs(left), abs(above))
            size = expected if size == 1 and expected else size - (0 < size <= expected)
        else:
            size = _code_remainder(cabac, abs(level[0]))
            negative = code_bypass(cabac, negative) if size else 0
        if size - negative >> LEVEL_BITS:
            fail(cabac, BAD_LEVEL)
        level[0] = -size if negative else size


@kernel
def code_skipped_residual(cabac: Cabac, block: TransformBlock, bdpcm: bool) -> None:
    """Code a block's levels, which a reader expects to be zero."""
    log2_width, log2_height = floor_log2(block.width), floor_log2(block.height)
    sub_width, sub_height = subblock_shape(log2_width, log2_height)
    part = local(_Subblock)
    part.levels, part.stride, part.bdpcm = block.levels, block.width, bdpcm
    part.scan, part.count = DIAGONAL_SCAN[sub_width][sub_height], 1 << (sub_width + sub_height)
    part.context_bins_left = 7 * block.width * block.height >> 2
    block.columns, block.rows = block.width, block.height
    subblocks, coded = block.width * block.height // part.count, 0  # a bit for each sub-block, 8 to a row
    for subblock in range(subblocks):
        place = DIAGONAL_SCAN[log2_width - sub_width][log2_height - sub_height][subblock]
        column, row = place & 15, place >> 4
        part.left, part.top, bit = column << sub_width, row << sub_height, 8 * row + column
        wanted = 0
        for position in range(0 if cabac.mode == READ else part.count):
            wanted |= _locate(part, position)[0][0]
        beside = (coded >> (bit - 1) & 1 if column else 0) + (coded >> (bit - 8) & 1 if row else 0)
        if (subblock == subblocks - 1 and not coded) or code_bin(cabac, TS_SB_CODED_FLAG + beside, wanted):
            coded |= 1 << bit
            _code_subblock(cabac, part)

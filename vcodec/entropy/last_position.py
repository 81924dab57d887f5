"""The position of a block's last significant coefficient: last_sig_coeff_{x,y}_{prefix,suffix} (7.3.11.11)."""

from vcodec.entropy.cabac import Cabac, code_bin, code_bits
from vcodec.jit import Uint8, clip, floor_log2, inline, kernel, table

_FIRST_LUMA_CONTEXT = table(Uint8, [0, 0, 0, 3, 6, 10, 15])
_FIRST_CHROMA_CONTEXT = 20


@inline
def prefix_contexts(size: int, chroma: bool) -> tuple[int, int]:
    """Return ctxOffset and ctxShift of the prefix, for a block's side (9.3.4.2.4)."""
    if chroma:
        return _FIRST_CHROMA_CONTEXT, clip(size >> 3, 0, 2)
    return _FIRST_LUMA_CONTEXT[floor_log2(size)], (floor_log2(size) + 1) >> 2


@inline
def prefix_of(position: int) -> int:
    """Return the prefix that codes a coordinate."""
    if position < 4:
        return position
    magnitude = floor_log2(position)
    return 2 * magnitude + (position >> (magnitude - 1) & 1)


@inline
def suffix_length(prefix: int) -> int:
    return max((prefix >> 1) - 1, 0)


@kernel
def code_prefix(cabac: Cabac, first_context: int, size: int, log2_coded_size: int, chroma: bool, position: int) -> int:
    """Code the prefix of one coordinate. `log2_coded_size` is the part of the side that is not zeroed out."""
    offset, shift = prefix_contexts(size, chroma)
    wanted = prefix_of(position)
    prefix = 0
    while prefix < 2 * log2_coded_size - 1 and code_bin(
        cabac, first_context + offset + (prefix >> shift), wanted > prefix
    ):
        prefix += 1
    return prefix


@inline
def code_suffix(cabac: Cabac, prefix: int, position: int) -> int:
    """Code the suffix of a coordinate, and return the coordinate."""
    if prefix < 4:
        return prefix
    length = suffix_length(prefix)
    return ((2 + (prefix & 1)) << length) + code_bits(cabac, length, position)

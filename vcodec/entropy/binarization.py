"""The binarizations (9.3.3). Each function takes the value to write and returns the value coded."""

from vcodec.entropy.cabac import READ, Cabac, bits_in_mode, code_bin, code_bits, code_bypass
from vcodec.jit import floor_log2, inline, kernel

_LONGEST_EXP_GOLOMB = 20
_LONGEST_CODE = 32


@kernel
def code_truncated_unary(cabac: Cabac, maximum: int, value: int, context: int = 0, context_count: int = 0) -> int:
    """Code 0 to `maximum`. The first `context_count` bins have a context each; the others are bypass bins."""
    for count in range(maximum):
        more = value > count
        if not (code_bin(cabac, context + count, more) if count < context_count else code_bypass(cabac, more)):
            return count
    return max(maximum, 0)


@kernel
def code_truncated_binary(cabac: Cabac, maximum: int, value: int) -> int:
    """Code 0 to `maximum` in truncated binary (9.3.3.4): bypass bins, the low values one bin shorter."""
    length = floor_log2(maximum + 1)
    short_codes = (2 << length) - maximum - 1
    head = code_bits(cabac, length, value if value < short_codes else (value + short_codes) >> 1)
    if head < short_codes:
        return head
    return 2 * head + code_bypass(cabac, (value + short_codes) & 1) - short_codes


@kernel
def code_exp_golomb(cabac: Cabac, order: int, value: int) -> int:
    """Code a k-th order Exp-Golomb number (9.3.3.5). An endless prefix is cut off, giving a value out of all ranges."""
    base = 0
    while order < _LONGEST_EXP_GOLOMB and code_bypass(cabac, value - base >= 1 << order):
        base += 1 << order
        order += 1
    return base + code_bits(cabac, order, value - base)


@inline
def golomb_rice_in_mode(cabac: Cabac, mode: int, rice: int, cutoff: int, range_bits: int, value: int) -> int:
    """Code a Rice code that turns into a limited Exp-Golomb one (9.3.3.6) after `cutoff` ones.

    `rice` is cRiceParam, and `range_bits` the length of the longest suffix. `mode` is as for `bin_in_mode`.
    """
    longest_prefix = _LONGEST_CODE - range_bits
    if mode == READ:
        prefix = 0
        while prefix < longest_prefix and bits_in_mode(cabac, mode, 1, 0):
            prefix += 1
    else:
        prefix = value >> rice
        if prefix >= cutoff:
            prefix = min(cutoff + floor_log2(prefix - cutoff + 1), longest_prefix)
        stop = int(prefix < longest_prefix)
        bits_in_mode(cabac, mode, prefix + stop, ((1 << prefix) - 1) << stop)
    if prefix < cutoff:
        base, length = prefix << rice, rice
    else:
        base = ((1 << (prefix - cutoff)) + cutoff - 1) << rice
        length = range_bits if prefix == longest_prefix else rice + prefix - cutoff
    return base + bits_in_mode(cabac, mode, length, value - base)

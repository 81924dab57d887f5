"""The arithmetic coder, CABAC (9.3). Each function takes the value to write, and returns the value read or written."""

import numpy as np

from vcodec.entropy.contexts import ADAPTATION_SHIFTS, CONTEXT_COUNT, INITIAL_VALUES
from vcodec.entropy.faults import FULL, NOT_CODABLE
from vcodec.jit import Int32, Ptr, Struct, Uint8, Uint16, array, clip, floor_log2, inline, kernel, table

READ, WRITE, COUNT, ESTIMATE = 0, 1, 2, 3
"""COUNT adds up bits and adapts the models as writing would; ESTIMATE leaves the models alone."""

BIT_SHIFT = 15
ONE_BIT = 1 << BIT_SHIFT

_PROBABILITY_OF_ONE = (np.arange(256) + 0.5) / 256
_BIN_COSTS = table(Int32, np.rint(-np.log2(np.stack([1 - _PROBABILITY_OF_ONE, _PROBABILITY_OF_ONE], 1)) * ONE_BIT))


class Model(Struct):
    """A context variable: two estimates of the probability of a one, which adapt at different rates."""

    fast: Uint16  # pStateIdx0, of 10 bits
    slow: Uint16  # pStateIdx1, of 14 bits


class Models(Struct):
    """All context variables, indexed by the constants of `contexts` plus ctxInc."""

    of: Ptr[Model] = array(CONTEXT_COUNT)


class Cabac(Struct):
    """The arithmetic coding engine and its context variables, for reading, writing or counting bits."""

    mode: int  # READ, WRITE, COUNT or ESTIMATE
    range: int  # ivlCurrRange
    value: int  # the reader's ivlOffset or the writer's ivlLow: 9 bits, followed by `pending` more
    pending: int  # bits that are read ahead, or not yet written
    data: Ptr[Uint8]  # the slice data, without emulation prevention bytes
    position: int  # of the next byte to read or write
    size: int  # of `data`, in bytes
    bits: int  # counted so far, in units of 1 / ONE_BIT
    error: int  # the first code from `faults`, or 0
    models: Models


@inline
def fail(cabac: Cabac, code: int) -> None:
    """Record the first fault. The caller goes on with a harmless value."""
    if not cabac.error:
        cabac.error = code


@inline
def infer(cabac: Cabac, value: int, inferred: int) -> int:
    """Return the value of an element that is not coded. An encoder that wanted another has made a fault."""
    if value != inferred and cabac.mode != READ:
        fail(cabac, NOT_CODABLE)
    return inferred


@kernel
def initialise_models(models: Models, init_type: int, qp: int) -> None:
    """Initialise the context variables from initType and SliceQpY (9.3.2.2)."""
    for index in range(CONTEXT_COUNT):
        initial = INITIAL_VALUES[index][init_type]
        state = clip((((initial >> 3) - 4) * (clip(qp, 0, 63) - 16) >> 1) + (initial & 7) * 18 + 1, 1, 127)
        models.of[index].fast, models.of[index].slow = state << 3, state << 7


@inline
def _refill(cabac: Cabac) -> None:
    """Read 32 more bits. Past the end of the data they are padding, which `has_overrun` detects."""
    source = cabac.data + min(cabac.position, cabac.size)
    cabac.value = cabac.value << 32 | source[0] << 24 | source[1] << 16 | source[2] << 8 | source[3]
    cabac.position += 4
    cabac.pending += 32


@kernel
def start_substream(cabac: Cabac) -> None:
    """Initialise the arithmetic coding engine at `position` (9.3.2.5)."""
    cabac.range = 510
    cabac.value = 0
    cabac.pending = 0
    if cabac.mode == READ:
        cabac.pending = -9
        _refill(cabac)
        if cabac.value >> cabac.pending >= 510:  # forbidden, and it would let the offset outgrow the range
            cabac.value = 0


@inline
def has_overrun(cabac: Cabac) -> bool:
    """Tell whether the reader has used bits past the end of its data."""
    return 8 * cabac.position - cabac.pending > 8 * cabac.size


@kernel
def _emit_bytes(cabac: Cabac) -> None:
    while cabac.pending >= 8:
        byte = cabac.value >> (cabac.pending + 1)
        cabac.value -= byte << (cabac.pending + 1)
        cabac.pending -= 8
        if cabac.position == cabac.size:
            fail(cabac, FULL)
            continue
        at = cabac.position
        cabac.data[at] = byte
        cabac.position += 1
        while byte > 255:  # a carry runs back through the bytes already written
            at -= 1
            byte = cabac.data[at] + 1
            cabac.data[at] = byte


@inline
def _write_interval(cabac: Cabac, low: int, width: int) -> None:
    shift = 8 - floor_log2(width)
    cabac.value = (cabac.value + low) << shift
    cabac.range = width << shift
    cabac.pending += shift
    if cabac.pending >= 8:
        _emit_bytes(cabac)


@inline
def _read_interval(cabac: Cabac, lower_width: int, upper_width: int) -> int:
    """Return 1 if the offset lies in the upper interval."""
    threshold = lower_width << cabac.pending
    upper = cabac.value >= threshold
    width = upper_width if upper else lower_width
    cabac.value -= threshold if upper else 0
    shift = 8 - floor_log2(width | 1)
    cabac.range = width << shift
    cabac.pending -= shift
    if cabac.pending < 0:
        _refill(cabac)
    return int(upper)


@inline
def bin_cost(models: Models, context: int, value: int) -> int:
    """Return what a bin would cost now, in units of 1 / ONE_BIT."""
    model = models.of[context]
    cost: int = _BIN_COSTS[(model.slow + 16 * model.fast) >> 7][value]
    return cost


@inline
def bin_in_mode(cabac: Cabac, mode: int, context: int, value: int) -> int:
    """Code a context-coded bin (9.3.4.3.2) in line. `mode` is `cabac.mode`, which a hot loop passes as a constant."""
    model = cabac.models.of[context]
    if mode >= COUNT:
        cabac.bits += bin_cost(cabac.models, context, value)
    else:
        p_state = model.slow + 16 * model.fast
        mps = p_state >> 14
        lps_range = ((cabac.range >> 5) * ((p_state ^ -mps) >> 9 & 31) >> 1) + 4
        mps_range = cabac.range - lps_range
        if mode == READ:
            value = mps ^ _read_interval(cabac, mps_range, lps_range)
        elif value == mps:
            _write_interval(cabac, 0, mps_range)
        else:
            _write_interval(cabac, mps_range, lps_range)
    if mode != ESTIMATE:
        fast_shift, slow_shift = ADAPTATION_SHIFTS[context][0], ADAPTATION_SHIFTS[context][1]
        model.fast += ((1023 & -value) >> fast_shift) - (model.fast >> fast_shift)
        model.slow += ((16383 & -value) >> slow_shift) - (model.slow >> slow_shift)
    return value


@inline
def bits_in_mode(cabac: Cabac, mode: int, count: int, value: int) -> int:
    """Code up to 20 bypass bins (9.3.4.3.4) in line, the highest bit first."""
    if mode >= COUNT:
        cabac.bits += count << BIT_SHIFT
    elif mode == WRITE:
        cabac.value = (cabac.value << count) + value * cabac.range
        cabac.pending += count
        _emit_bytes(cabac)
    else:
        cabac.pending -= count
        if cabac.pending < 0:
            _refill(cabac)
        top = cabac.value >> cabac.pending
        value = int(top >= cabac.range) if count == 1 else (top & 0xFFFFFFFF) // (cabac.range & 511)
        cabac.value -= value * cabac.range << cabac.pending
    return value


@kernel
def code_bin(cabac: Cabac, context: int, value: int) -> int:
    """Code one bin with a context. Any value but zero is written as a one."""
    if cabac.mode == READ:
        return bin_in_mode(cabac, READ, context, 0)
    return bin_in_mode(cabac, cabac.mode, context, int(value != 0))


@inline
def code_flag(cabac: Cabac, context: int, value: bool) -> bool:
    """Code a flag with a context."""
    return code_bin(cabac, context, value) != 0


@inline
def code_flag_if(cabac: Cabac, present: bool, context: int, value: bool, inferred: bool = False) -> bool:
    """Code a flag if the syntax has it here, else infer it."""
    return (code_bin(cabac, context, value) if present else infer(cabac, value, inferred)) != 0


@kernel
def code_bypass(cabac: Cabac, value: int) -> int:
    """Code one bypass bin."""
    return bits_in_mode(cabac, cabac.mode, 1, int(value != 0))


@kernel
def code_bits(cabac: Cabac, count: int, value: int) -> int:
    """Code the low `count` bits of a value, up to 20, as bypass bins."""
    return bits_in_mode(cabac, cabac.mode, count, value & ((1 << count) - 1))


@kernel
def end_substream(cabac: Cabac) -> bool:
    """Code the terminating bin (9.3.4.3.5) and the alignment; tell whether it was a one. `position` is then exact."""
    cabac.range -= 2
    if cabac.mode == READ:
        cabac.position -= cabac.pending >> 3
        found = cabac.value >> cabac.pending >= cabac.range
        cabac.pending &= 7
        return found
    if cabac.mode == WRITE:
        padding = -(cabac.pending + 9) & 7
        cabac.value = ((cabac.value + cabac.range) | 1) << (padding + 9)
        cabac.pending += padding + 9
        _emit_bytes(cabac)
    return True

"""The arithmetic coder (clause 9.3). Each function takes the value to write, and returns the value read or written."""

import numpy as np

from vcodec.entropy.contexts import ADAPTATION_SHIFTS, CONTEXT_COUNT, INITIAL_VALUES
from vcodec.entropy.faults import FULL, NOT_CODABLE
from vcodec.jit import Int32, Ptr, Struct, Uint8, Uint16, array, clip, floor_log2, inline, kernel, table

READ, WRITE, COUNT, ESTIMATE = 0, 1, 2, 3
"""COUNT adds up bits and adapts the models as writing would; ESTIMATE leaves the models alone."""

BIT_SHIFT = 15
ONE_BIT = 1 << BIT_SHIFT

_CHANCE_OF_ONE = (np.arange(256) + 0.5) / 256
_BIN_COSTS = table(Int32, np.rint(-np.log2(np.stack([1 - _CHANCE_OF_ONE, _CHANCE_OF_ONE], 1)) * ONE_BIT))


class Model(Struct):
    """Two estimates of the chance of a one, of 10 and of 14 bits."""

    fast: Uint16
    slow: Uint16


class Models(Struct):
    """Every context's model."""

    of: Ptr[Model] = array(CONTEXT_COUNT)


class Cabac(Struct):
    """`value` is the reader's offset or the writer's low end: 9 bits, followed by `pending` more."""

    mode: int
    range: int
    value: int
    pending: int
    data: Ptr[Uint8]
    position: int
    size: int
    bits: int  # counted so far, in units of 1 / ONE_BIT
    error: int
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
    """Set the models as at the start of a slice."""
    for index in range(CONTEXT_COUNT):
        initial = INITIAL_VALUES[index][init_type]
        state = clip((((initial >> 3) - 4) * (clip(qp, 0, 63) - 16) >> 1) + (initial & 7) * 18 + 1, 1, 127)
        models.of[index].fast, models.of[index].slow = state << 3, state << 7


@inline
def _refill(cabac: Cabac) -> None:
    """Past the end the reader takes in padding; `has_overrun` tells."""
    source = cabac.data + min(cabac.position, cabac.size)
    cabac.value = cabac.value << 32 | source[0] << 24 | source[1] << 16 | source[2] << 8 | source[3]
    cabac.position += 4
    cabac.pending += 32


@kernel
def start_substream(cabac: Cabac) -> None:
    """Start the engine at `position`."""
    cabac.range, cabac.value, cabac.pending = 510, 0, 0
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
    cabac.value, cabac.range = (cabac.value + low) << shift, width << shift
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
    """Code a bin in line, for hot loops that are compiled once for each mode."""
    model = cabac.models.of[context]
    if mode >= COUNT:
        cabac.bits += bin_cost(cabac.models, context, value)
    else:
        chance = model.slow + 16 * model.fast
        likely = chance >> 14
        unlikely_width = ((cabac.range >> 5) * ((chance ^ -likely) >> 9 & 31) >> 1) + 4
        likely_width = cabac.range - unlikely_width
        if mode == READ:
            value = likely ^ _read_interval(cabac, likely_width, unlikely_width)
        elif value == likely:
            _write_interval(cabac, 0, likely_width)
        else:
            _write_interval(cabac, likely_width, unlikely_width)
    if mode != ESTIMATE:
        fast_shift, slow_shift = ADAPTATION_SHIFTS[context][0], ADAPTATION_SHIFTS[context][1]
        model.fast += ((1023 & -value) >> fast_shift) - (model.fast >> fast_shift)
        model.slow += ((16383 & -value) >> slow_shift) - (model.slow >> slow_shift)
    return value


@inline
def bits_in_mode(cabac: Cabac, mode: int, count: int, value: int) -> int:
    """Code up to 20 bypass bins in line, the highest bit first."""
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
    """Code one bin that is as likely one as zero."""
    return bits_in_mode(cabac, cabac.mode, 1, int(value != 0))


@kernel
def code_bits(cabac: Cabac, count: int, value: int) -> int:
    """Code the low `count` bits of a value, up to 20, as bypass bins."""
    return bits_in_mode(cabac, cabac.mode, count, value & ((1 << count) - 1))


@kernel
def end_substream(cabac: Cabac) -> bool:
    """Code the terminating one and the alignment after it; tell whether it was there. `position` is then exact."""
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

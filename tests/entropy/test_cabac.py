"""The engine against the standard's bit-by-bit decoder, and the binarizations through write, count and read."""

import numpy as np
import pytest

from vcodec.entropy.binarization import code_exp_golomb, code_truncated_binary, code_truncated_unary
from vcodec.entropy.cabac import (
    COUNT,
    ESTIMATE,
    ONE_BIT,
    READ,
    WRITE,
    Cabac,
    code_bin,
    code_bits,
    end_substream,
    initialise_models,
    start_substream,
)
from vcodec.entropy.contexts import ADAPTATION_SHIFTS, CONTEXT_COUNT, INITIAL_VALUES
from vcodec.entropy.faults import FULL
from vcodec.jit import Uint8, allocate

QP, INIT_TYPE = 30, 1


def started(mode, data=None, size=1 << 16):
    cabac = Cabac(mode=mode, data=allocate(Uint8, size + 4) if data is None else data, size=size)
    initialise_models(cabac.models, INIT_TYPE, QP)
    start_substream(cabac)
    return cabac


class PlainDecoder:
    """Clause 9.3.4.3, a bit at a time."""

    def __init__(self, data):
        self.bits = iter(np.unpackbits(data).tolist())
        self.range, self.offset = 510, sum(next(self.bits) << shift for shift in range(8, -1, -1))
        initial = INITIAL_VALUES.array[:, INIT_TYPE].astype(int)
        state = np.clip((((initial >> 3) - 4) * (QP - 16) >> 1) + (initial & 7) * 18 + 1, 1, 127)
        self.states = np.stack([state << 3, state << 7], 1).tolist()

    def decision(self, context):
        fast, slow = self.states[context]
        chance = slow + 16 * fast
        value = chance >> 14
        unlikely = ((self.range >> 5) * ((32767 - chance if value else chance) >> 9) >> 1) + 4
        self.range -= unlikely
        if self.offset >= self.range:
            value, self.offset, self.range = 1 - value, self.offset - self.range, unlikely
        first, second = ADAPTATION_SHIFTS.array[context].tolist()
        self.states[context] = (
            fast - (fast >> first) + (1023 * value >> first),
            slow - (slow >> second) + (16383 * value >> second),
        )
        while self.range < 256:
            self.range, self.offset = self.range << 1, self.offset << 1 | next(self.bits)
        return value

    def bypass(self, count):
        value = 0
        for _ in range(count):
            self.offset = self.offset << 1 | next(self.bits)
            value = 2 * value + (self.offset >= self.range)
            self.offset -= self.range * (value & 1)
        return value


def random_symbols(seed, count=4000):
    """Each is (context or None, bypass bins, value)."""
    rng = np.random.default_rng(seed)
    contexts, chances = rng.choice(CONTEXT_COUNT, 12), rng.random(12) ** 3
    for _ in range(count):
        which, length = rng.integers(12), int(rng.integers(21))
        if rng.random() < 0.9:
            yield int(contexts[which]), 0, int(rng.random() < chances[which])
        else:  # runs of ones make long carries
            yield None, length, int(rng.choice([rng.integers(1 << length), (1 << length) - 1]))


def code_all(cabac, symbols, known=True):
    return [
        code_bits(cabac, length, value * known) if context is None else code_bin(cabac, context, value * known)
        for context, length, value in symbols
    ]


@pytest.mark.parametrize("seed", range(4))
def test_what_is_written_is_read_back_and_costs_what_was_counted(seed):
    symbols = list(random_symbols(seed))
    values = [value for *_, value in symbols]
    writer, counter = started(WRITE), started(COUNT)
    code_all(writer, symbols)
    end_substream(writer)
    code_all(counter, symbols)
    assert counter.bits / ONE_BIT == pytest.approx(8 * writer.position, rel=0.02)

    plain = PlainDecoder(writer.data.array[: writer.position])
    assert [
        plain.bypass(length) if context is None else plain.decision(context) for context, length, _ in symbols
    ] == values
    reader = started(READ, writer.data, writer.position)
    assert code_all(reader, symbols, known=False) == values
    assert end_substream(reader)
    assert reader.position == writer.position


def test_estimating_leaves_the_models_alone():
    cabac = started(ESTIMATE)
    before = cabac.models.of.array.copy()
    code_all(cabac, random_symbols(0, 100))
    assert cabac.bits > 0
    assert (cabac.models.of.array == before).all()


def test_a_full_buffer_is_a_fault_and_is_not_overrun():
    writer = started(WRITE, size=10)
    code_all(writer, random_symbols(0))
    assert writer.error == FULL
    assert not writer.data.array[10:].any()


@pytest.mark.parametrize(
    ("code", "parameter", "lengths"),
    [
        (code_truncated_unary, 3, [1, 2, 3, 3]),
        (code_truncated_binary, 4, [2, 2, 2, 3, 3]),
        (code_exp_golomb, 1, [2, 2, 4, 4, 4, 4, 6]),
    ],
)
def test_binarizations(code, parameter, lengths):
    writer = started(WRITE)
    for value, length in enumerate(lengths):
        counter = started(COUNT)
        code(counter, parameter, value)
        assert counter.bits == length * ONE_BIT
        code(writer, parameter, value)
    end_substream(writer)
    reader = started(READ, writer.data, writer.position)
    assert [code(reader, parameter, 0) for _ in lengths] == list(range(len(lengths)))

import random

import pytest

from vcodec.errors import StreamError
from vcodec.syntax.bits import MAX_UE, BitReader, BitWriter
from vcodec.syntax.nal import AnnexBSplitter, NalType, NalUnit, escape, unescape


def test_exp_golomb_codes_are_the_standards():
    bits = BitWriter()
    for value in (0, 1, 2, 3):
        bits.ue(value)
    bits.se(-1), bits.se(1)
    assert bits.payload() == int("1" "010" "011" "00100" "011" "010" "100000", 2).to_bytes(3, "big")  # fmt: skip


def test_what_is_written_is_read_back():
    rng = random.Random(1)
    items = [(rng.getrandbits(n), n, rng.getrandbits(rng.randint(1, 31)), rng.randint(-999, 999)) for n in range(1, 40)]
    items.append((0, 1, MAX_UE, 0))
    writer = BitWriter()
    for fixed, length, unsigned, signed in items:
        writer.u(fixed, length), writer.ue(unsigned), writer.se(signed)
    reader = BitReader(writer.payload())
    assert [(reader.u(0, length), length, reader.ue(0), reader.se(0)) for _, length, _, _ in items] == items


@pytest.mark.parametrize("data", [b"", b"\0\0", b"\0\0\0\0\0\xff\xff\xff\xff\xff\xff"])
def test_a_code_that_never_ends_is_an_error(data):
    with pytest.raises(StreamError):
        BitReader(data).ue(0)


@pytest.mark.parametrize(
    ("rbsp", "escaped"),
    [("000001", "00000301"), ("0000000000 80", "000003000003 0080"), ("000004", "000004"), ("80 0000", "80 000003")],
)
def test_emulation_prevention(rbsp, escaped):
    assert escape(bytes.fromhex(rbsp)) == bytes.fromhex(escaped)
    assert unescape(bytes.fromhex(escaped)) == bytes.fromhex(rbsp)


@pytest.mark.parametrize("piece", [1, 2, 3, 7, 1000])
def test_splitting_does_not_depend_on_the_pieces(piece):
    units = [NalUnit(NalType.SPS, b"\0\0\1\0\0\0\x80"), NalUnit(NalType.EOS, b""), NalUnit(NalType.TRAIL, b"\x80", 3)]
    stream = b"junk" + units[0].to_annex_b() + b"\0\0\0" + units[1].to_annex_b()[1:] + units[2].to_annex_b() + b"\0"
    splitter, found = AnnexBSplitter(), []
    for start in range(0, len(stream), piece):
        found += splitter.push(stream[start : start + piece])
    assert [NalUnit.parse(unit) for unit in found + splitter.flush()] == units

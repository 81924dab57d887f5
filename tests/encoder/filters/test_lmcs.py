import numpy as np
import pytest

from tests.encoder.streams import assert_round_trip
from vcodec import Frame, VideoFormat
from vcodec.encoder.filters.lmcs import curve_of, piece_slopes

ACTIVITY = np.ones((1, 2), np.int32)
HALVES = np.repeat([[3, 9]], 8, axis=1).repeat(8, axis=0).astype(np.int16)


def test_the_more_important_level_gets_the_steeper_piece():
    slopes = piece_slopes(HALVES, np.array([[1.0, 9.0]]), ACTIVITY)
    assert slopes[3] < 1 < slopes[9]
    assert np.flatnonzero(slopes).tolist() == list(range(3, 10))


def test_even_importance_needs_no_curve():
    assert piece_slopes(HALVES, np.array([[4.0, 4.0]]), ACTIVITY) is None


@pytest.mark.parametrize("depth", [8, 10])
def test_a_curve_too_steep_for_the_range_is_scaled_to_a_legal_one(depth):
    codewords = curve_of(np.tile([0.9, 1.15, 1.15, 1.15], 4), depth).codewords(depth)
    assert codewords[0] < codewords[1]
    assert 0.95 * 2**depth < sum(codewords) < 2**depth


@pytest.mark.parametrize("depth", [8, 10])
def test_a_mapped_stream_decodes_as_it_was_reconstructed(depth):
    """A still, dark half beside a bright one of fresh noise. Each anchor maps, the second with inter prediction."""
    rng, format = np.random.default_rng(0), VideoFormat(64, 32)
    still, chroma = rng.integers(20, 90, (32, 32)), np.full((16, 32), 128)
    lumas = [np.hstack([still, rng.integers(170, 200, (32, 32))]) for _ in range(41)]
    frames = [Frame.from_planes([luma, chroma, chroma], format) for luma in lumas]
    packets = assert_round_trip(frames, preset="fast", qp=34, internal_bit_depth=depth, tools={"lmcs": True})
    assert {packet.slice_type for packet in packets if packet.tool_usage["lmcs"]} == {"I", "B"}

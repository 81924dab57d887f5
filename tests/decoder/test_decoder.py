"""The decoder on libvvenc's streams, whole and damaged, with FFmpeg as the judge."""

import gc
import random
import threading

import pytest

from tests.helpers import ffmpeg_decode, moving_frames, raw_bytes, vvenc_stream
from tests.streams import joined, slice_positions
from vcodec.decoder import Decoder, LeftOut
from vcodec.errors import StreamError, UnsupportedError
from vcodec.syntax.nal import NalType

FRAMES = 40


@pytest.fixture(scope="module")
def stream():
    """Intra pictures at 0, 16 and 32, with picture hashes."""
    params = "IntraPeriod=16:GOPSize=16:DecodingRefreshType=cra:POC0IDR=1:SEIDecodedPictureHash=1"
    return vvenc_stream(moving_frames(FRAMES, 192, 160), "-qp", 30, "-vvenc-params", params)


@pytest.fixture(scope="module")
def originals(stream):
    frames, _ = decode(stream)
    assert raw_bytes(frames) == ffmpeg_decode(stream)
    return {frame.poc: frame.to_bytes() for frame in frames}


def decode(stream, threads=2, piece=1 << 20):
    frames, damage = [], []
    with Decoder(threads, on_damage=lambda error: damage.append(str(error))) as decoder:
        for start in range(0, len(stream), piece):
            frames += decoder.push(stream[start : start + piece])
        frames += decoder.flush()
    return frames, damage


def good_pocs(frames, originals):
    assert all(frame.to_bytes() == originals[frame.poc] for frame in frames)
    return [frame.poc for frame in frames]


@pytest.mark.parametrize("preset", ["faster", "fast", "medium", "slow", "slower"])
def test_libvvenc_presets_decode_as_in_ffmpeg(preset):
    stream = vvenc_stream(moving_frames(5, 136, 72), "-preset", preset, "-qp", 30)
    frames, damage = decode(stream)
    assert (raw_bytes(frames), damage) == (ffmpeg_decode(stream), [])


@pytest.mark.parametrize(("threads", "piece"), [(1, 1), (3, 100), (8, 1 << 20)])
def test_threads_and_pieces_do_not_matter(stream, originals, threads, piece):
    assert good_pocs(decode(stream, threads, piece)[0], originals) == list(range(FRAMES))


def test_two_streams_joined_may_differ_in_size(stream):
    other = vvenc_stream(moving_frames(3, 72, 40))
    frames, damage = decode(stream + other + stream)
    assert (raw_bytes(frames), damage) == (ffmpeg_decode(stream) + ffmpeg_decode(other) + ffmpeg_decode(stream), [])


def test_a_stream_cut_at_its_second_intra_picture(stream, originals):
    units, _ = slice_positions(stream)
    second = [index for index, unit in enumerate(units) if unit.type == NalType.SPS][1]
    frames, damage = decode(joined(units[second:]))
    assert (good_pocs(frames, originals), damage) == (list(range(16, FRAMES)), [])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_missing_picture_is_named_and_decoding_resumes(stream, originals, threads):
    units, slices = slice_positions(stream)
    del units[slices[2] : slices[2] + 2]  # POC 8 and its hash
    frames, damage = decode(joined(units), threads)
    assert good_pocs(frames, originals) == [0, *range(16, FRAMES)]
    assert len(damage) == 1
    assert "POC 8 is missing" in damage[0]


def test_a_changed_byte_loses_only_what_depends_on_it(stream, originals):
    units, slices = slice_positions(stream)
    damaged = bytearray(units[slices[3]].rbsp)  # POC 4
    damaged[-8] ^= 0x55
    units[slices[3]].rbsp = bytes(damaged)
    frames, damage = decode(joined(units))
    assert {0, 8, *range(16, FRAMES)} <= set(good_pocs(frames, originals)) <= set(range(FRAMES)) - {4}
    assert len(damage) == 1
    assert damage[0].startswith("picture 3 (POC 4) is damaged")


def test_a_wrong_hash_is_raised_after_the_good_frames(stream):
    units, slices = slice_positions(stream)
    units[slices[-1] + 1].rbsp = units[slices[0] + 1].rbsp
    frames = []
    with Decoder() as decoder:
        frames += decoder.push(joined(units))
        with pytest.raises(StreamError, match=r"picture hash \(MD5\) does not match in Y, Cb, Cr"):
            frames += decoder.flush()
    assert (len(frames), decoder.lost_pictures) == (FRAMES - 1, 1)
    assert decoder.left_out == {LeftOut.DAMAGE: 1}


def test_a_stream_cut_inside_a_picture(stream, originals):
    units, slices = slice_positions(stream)
    frames, damage = decode(joined(units[: slices[17] + 1])[:-20])
    assert good_pocs(frames, originals) == list(range(17))
    assert "(POC 32) is damaged" in damage[0]


def test_pictures_ahead_of_an_unsupported_part_are_given_out(stream, originals):
    units, slices = slice_positions(stream)
    units[slices[0]].layer_id = 1
    frames = []
    with Decoder() as decoder, pytest.raises(UnsupportedError, match="multi-layer"):
        frames += decoder.push(stream + joined(units))
    assert good_pocs(frames, originals) == list(range(FRAMES))


def test_mutated_streams_give_good_pictures_or_none(stream, originals):
    units, slices = slice_positions(stream)
    rng, lost = random.Random(3), 0
    for _ in range(40):
        index = rng.choice(slices)
        kept = units[index].rbsp
        mutated = bytearray(kept)
        mutated[rng.randrange(len(kept))] ^= 1 << rng.randrange(8)
        units[index].rbsp = bytes(mutated)
        frames, damage = decode(joined(units))
        units[index].rbsp = kept
        assert all(frame.to_bytes() in originals.values() for frame in frames)
        assert damage or len(frames) == FRAMES
        lost += bool(damage)
    assert lost > 20


def test_memory_is_reused_but_never_under_a_frame_that_is_held(stream, originals):
    addresses = set()
    with Decoder(2) as decoder:
        frames = decoder.push(stream * 4)
        first = next(frames)
        addresses = {frame.y.ctypes.data for frame in frames}
    assert len(addresses) < 16
    assert first.to_bytes() == originals[0]


def test_a_dropped_decoder_stops_its_threads(stream):
    before = threading.active_count()
    decoder = Decoder(4)
    next(decoder.push(stream))
    assert threading.active_count() == before + 3
    del decoder
    gc.collect()
    assert threading.active_count() == before

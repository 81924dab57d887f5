"""Pictures whose subpictures mix NAL unit types.

FFmpeg takes a picture's type from its first slice, so it judges the same slice data under unmixed types.
"""

from fractions import Fraction

import pytest

import vcodec
from tests.conformance.mixed_types import KEY_POC, SubpictureStream
from tests.conformance.random_stream import POCS
from tests.helpers import ffmpeg, ffmpeg_decode, raw_bytes
from tests.streams import joined
from vcodec import Decoder, LeftOut
from vcodec.config.original_rate import OriginalRate
from vcodec.syntax.nal import NalType

TRAIL, RADL, RASL, IDR, CRA = NalType.TRAIL, NalType.RADL, NalType.RASL, NalType.IDR_W_RADL, NalType.CRA
MIXES = {
    "CRA beside trailing": {4: [CRA, TRAIL], 2: [RASL, TRAIL], 1: [RASL, TRAIL], 3: [RADL, TRAIL]},
    "IDR beside trailing": {4: [IDR, TRAIL], 2: [RADL, TRAIL], 1: [RADL, TRAIL], 3: [RADL, TRAIL]},
    "RASL beside RADL": {4: [CRA], 2: [RASL, RADL], 1: [RASL, RADL], 3: [RADL]},
}


@pytest.fixture(params=[1, -1], ids=["in order", "reversed"])
def make_stream(request):
    order = request.param
    return lambda mix: SubpictureStream(1 + order, {poc: types[::order] for poc, types in MIXES[mix].items()})


def decode(units):
    damage = []
    with Decoder(2, on_damage=lambda error: damage.append(str(error))) as decoder:
        frames = [*decoder.push(joined(units)), *decoder.flush()]
    return frames, decoder.left_out, damage


@pytest.mark.parametrize("mix", MIXES)
def test_every_picture_is_given_out(make_stream, mix):
    stream = make_stream(mix)
    frames, left_out, damage = decode(stream.retyped())
    assert ([frame.poc for frame in frames], left_out, damage) == (list(range(6)), {}, [])
    assert raw_bytes(frames) == ffmpeg_decode(bytes(stream))


def test_ffmpeg_gives_the_same_for_a_mixed_stream_itself(make_stream):
    units = make_stream("CRA beside trailing").retyped()
    assert raw_bytes(decode(units)[0]) == ffmpeg_decode(joined(units))


def test_a_rasl_picture_that_is_left_out_still_serves_a_radl_picture(make_stream):
    stream = make_stream("RASL beside RADL")
    frames, left_out, damage = decode(stream.retyped(first_poc=KEY_POC))
    assert ([frame.poc for frame in frames], left_out, damage) == ([3, 4, 5], {LeftOut.RASL: 2}, [])
    whole = ffmpeg_decode(bytes(stream))
    assert raw_bytes(frames) == whole[len(whole) // 2 :]


@pytest.mark.parametrize("mix", ["CRA beside trailing", "IDR beside trailing"])
def test_a_mixed_picture_is_no_random_access_point(make_stream, mix):
    frames, left_out, damage = decode(make_stream(mix).retyped(first_poc=KEY_POC))
    assert (frames, left_out) == ([], {LeftOut.NO_RANDOM_ACCESS_POINT: 5})
    assert damage == ["picture 0 is damaged: no random access point precedes it"]


def test_vcinfo_names_every_type_of_a_picture(make_stream):
    rows = vcodec.describe_stream(joined(make_stream("CRA beside trailing").retyped()), tool_usage=False).pictures
    assert [(row.nal_type, row.frame) for row in rows] == [
        ("IDR_N_LP", 0),
        ("CRA+TRAIL", 4),
        ("RASL+TRAIL", 2),
        ("RASL+TRAIL", 1),
        ("RADL+TRAIL", 3),
        ("TRAIL", 5),
    ]


@pytest.mark.parametrize("suffix", [".vvc", ".mp4", ".mkv", ".ts"])
def test_vcrate_keeps_every_picture(make_stream, tmp_path, suffix):
    stream, path = make_stream("CRA beside trailing"), tmp_path / f"out{suffix}"
    assert vcodec.stamp_rate(joined(stream.retyped()), path, OriginalRate(fps=120), coded_fps=30) == 6
    by_ffmpeg = ffmpeg("-threads", 1, "-xerror", "-i", path, "-fps_mode", "passthrough", "-f", "rawvideo", "-").stdout
    assert raw_bytes(vcodec.decode(path)) == by_ffmpeg == ffmpeg_decode(bytes(stream))


@pytest.mark.parametrize(("mix", "sync_pocs"), [("CRA beside trailing", [0]), ("RASL beside RADL", [0, 4])])
def test_only_irap_pictures_become_sync_samples(make_stream, tmp_path, mix, sync_pocs):
    path, fps = tmp_path / "out.mp4", Fraction(30000, 1001)
    vcodec.stamp_rate(joined(make_stream(mix).retyped()), path, OriginalRate(fps=120), coded_fps=fps)
    listing = ffmpeg("-fflags", "+noparse", "-i", path, "-c", "copy", "-f", "framecrc", "-").stdout.decode()
    packets = [line.split(",") for line in listing.splitlines() if not line.startswith("#")]
    assert "#tb 0: 1/30000" in listing
    assert [int(packet[2]) for packet in packets] == [1001 * poc for poc in POCS]
    assert [poc for poc, packet in zip(POCS, packets, strict=True) if " F=0x0" not in packet] == sync_pocs

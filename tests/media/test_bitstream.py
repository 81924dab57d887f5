import re
from fractions import Fraction

import pytest

import vcodec
from tests.helpers import ffmpeg, ffmpeg_decode, moving_frames, vvenc_stream, y4m_bytes
from vcodec.media.bitstream import StreamWriter, read_stream

FPS = Fraction(30000, 1001)


def access_units(stream):
    """Each access unit with its display index, as FFmpeg finds them."""
    listing = ffmpeg(*"-f vvc -i - -c copy -bsf:v trace_headers -f framecrc -".split(), stdin=stream)
    sizes = [int(line.split(b",")[4]) for line in listing.stdout.splitlines() if not line.startswith(b"#")]
    orders = [int(lsb) for lsb in re.findall(rb"ph_pic_order_cnt_lsb.*= (\d+)", listing.stderr)]
    for size, order in zip(sizes, orders, strict=True):
        yield stream[:size], order - min(orders)
        stream = stream[size:]


@pytest.mark.parametrize("count", [1, 20])
@pytest.mark.parametrize("suffix", [".mp4", ".mkv", ".ts"])
def test_every_frame_plays_in_order_and_comes_back(tmp_path, suffix, count):
    stream = vvenc_stream(moving_frames(count, fps=FPS), "-vvenc-params", "poc0idr=1")
    path = tmp_path / f"out{suffix}"
    with StreamWriter(path, FPS) as writer:
        for unit, index in access_units(stream):
            writer.write(unit, index)
    played = ffmpeg("-i", path, "-fps_mode", "cfr", "-r", FPS, "-f", "rawvideo", "-").stdout
    assert played == ffmpeg_decode(stream) == ffmpeg_decode(b"".join(read_stream(path)))


def test_other_files_are_refused_by_name(tmp_path):
    data = y4m_bytes(moving_frames(1))
    (tmp_path / "a.bit").write_bytes(data)
    ffmpeg("-i", "-", "-c:v", "libx264", tmp_path / "a.mp4", stdin=data)
    for name, message in [("a.bit", "is Y4M video"), ("a.mp4", "is not H.266"), ("b.bit", "No such file")]:
        with pytest.raises(vcodec.InputError, match=f"{name}.*{message}"):
            list(read_stream(tmp_path / name))

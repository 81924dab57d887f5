import contextlib
from fractions import Fraction

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import vcodec
from tests.helpers import ffmpeg, moving_frames, raw_bytes, y4m_bytes
from vcodec.media.writing import create_video

FRAMES = moving_frames(2)


def read(tmp_path, data, name="in.y4m", **options):
    (tmp_path / name).write_bytes(data)
    with vcodec.open(tmp_path / name, **options) as video:
        return list(video)


def rewritten(tmp_path, frames):
    with create_video(tmp_path / "out.y4m") as writer:
        for frame in frames:
            writer.write(frame)
    return (tmp_path / "out.y4m").read_bytes()


@pytest.mark.parametrize(
    "tags",
    ["W64 H64 F25:1", "F25:1 C420 H64 Ip W64", "W64  H64 F25:1 A0:0 ", "W64 H64 F25:1\r", "W64 H64 X" + "y" * 1000],
)
def test_header_forms(tmp_path, tags):
    assert raw_bytes(read(tmp_path, y4m_bytes(FRAMES, tags))) == raw_bytes(FRAMES)


def test_frame_lines_with_parameters(tmp_path):
    data = y4m_bytes(FRAMES).replace(b"FRAME\n", b"FRAME Ip Xnote=1\n")
    assert raw_bytes(read(tmp_path, data)) == raw_bytes(FRAMES)


@pytest.mark.parametrize("tag", ["C420jpeg", "C420mpeg2", "C420paldv", "A32:27", "F24000:1001", "XCOLORRANGE=FULL"])
def test_tags_survive(tmp_path, tag):
    frames = read(tmp_path, y4m_bytes(FRAMES, f"W64 H64 F25:1 {tag}"))
    assert tag.encode() in rewritten(tmp_path, frames).split(b"\n")[0].split()


def test_unstated_values_and_the_callers_rate(tmp_path):
    data = y4m_bytes(FRAMES, "W64 H64 F0:0 A0:0")
    assert read(tmp_path, data)[0].format == vcodec.VideoFormat(64, 64)
    assert read(tmp_path, data, fps="30000/1001")[1].format.fps == Fraction(30000, 1001)


@pytest.mark.parametrize("bit_depth", [8, 10])
@pytest.mark.parametrize("chroma", range(4))
def test_ffmpeg_reads_every_format_at_an_odd_size(tmp_path, chroma, bit_depth):
    frames = moving_frames(2, 65, 33, chroma, bit_depth)
    data = rewritten(tmp_path, read(tmp_path, y4m_bytes(frames)))
    judged = ffmpeg("-i", "-", "-f", "rawvideo", "-", stdin=data)
    assert judged.stdout == raw_bytes(frames)
    assert frames[0].format.pix_fmt.encode() in judged.stderr


@pytest.mark.parametrize(
    ("tags", "message"),
    [
        ("W64 H64 C420p12", "C420p12.*ffmpeg -i INPUT -pix_fmt yuv420p10le"),
        ("W64 H64 C411", "C411.*-pix_fmt yuv422p "),
        ("W64 H64 C444alpha", "C444alpha.*-pix_fmt yuv444p "),
        ("W64 H32 C420p10", "above 1023.*ffmpeg"),
        ("W100000 H100000", "over the limit of 25,332"),
        ("W0 H64", "no samples"),
        ("W-4 H64", "W tag"),
        ("W64", "H tag"),
        ("W64 H64 Fabc", "Fabc"),
        ("W64 H60", "frame 1 starts with"),
        ("W64 H64 X" + "y" * 70_000, "64 KiB"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, tags, message):
    with pytest.raises(vcodec.InputError, match=f"in.y4m: .*{message}"):
        read(tmp_path, y4m_bytes(FRAMES, tags))


def test_8k_is_within_the_limits():
    assert vcodec.VideoFormat(8192, 4320).frame_bytes == 8192 * 4320 * 3 // 2


def test_interlaced_input_warns(tmp_path, caplog):
    assert len(read(tmp_path, y4m_bytes(FRAMES, "W64 H64 F25:1 It"))) == 2
    assert "interlaced" in caplog.text


@pytest.mark.parametrize("missing", [1, 6144, 6147])
def test_a_cut_last_frame_comes_after_the_whole_ones(tmp_path, missing):
    (tmp_path / "in.y4m").write_bytes(y4m_bytes(FRAMES)[:-missing])
    with vcodec.open(tmp_path / "in.y4m") as video:
        assert next(iter(video)).to_bytes() == FRAMES[0].to_bytes()
        with pytest.raises(vcodec.InputError, match="frame 1 is cut short"):
            next(iter(video))


def test_a_change_of_size_is_refused(tmp_path):
    with pytest.raises(vcodec.Error, match="from 64x64 yuv420p to 32x32"):
        rewritten(tmp_path, [FRAMES[0], *moving_frames(1, 32, 32)])


@settings(max_examples=300, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck))
@given(st.lists(st.tuples(st.integers(9, 70), st.integers(0, 3), st.binary(max_size=3)), min_size=1, max_size=3))
def test_mutated_files_give_frames_or_an_input_error(tmp_path, edits):
    data = bytearray(y4m_bytes(moving_frames(2, 4, 2, bit_depth=10), "W4 H2 F25:1 Ip A1:1 C420p10 XCOLORRANGE=FULL"))
    for position, length, replacement in edits:
        data[position : position + length] = replacement
    with contextlib.suppress(vcodec.InputError):
        assert len(raw_bytes(read(tmp_path, data))) < len(data)

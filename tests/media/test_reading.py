import gzip
import logging
from fractions import Fraction

import imageio.v3 as iio
import numpy as np
import pytest

import vcodec
from tests.helpers import ffmpeg, moving_frames, raw_bytes, vvenc_stream, y4m_bytes
from vcodec.media import ChromaFormat, Color, ContentLight, Frame, VideoFormat
from vcodec.media.color_names import parse_mastering_display
from vcodec.media.writing import create_video

FRAMES = moving_frames(3)
DISPLAY = "G(13250,34500)B(7500,3000)R(34000,16000)WP(15635,16450)L(10000000,1)"


def read(path, **options):
    with vcodec.open(path, **options) as video:
        return list(video)


def written(path, data):
    path.write_bytes(data)
    return path


def mean_error(a, b):
    return np.abs(a.astype(int) - b).mean()


def test_y4m_named_yuv(tmp_path):
    assert raw_bytes(read(written(tmp_path / "a_32x32.yuv", y4m_bytes(FRAMES)))) == raw_bytes(FRAMES)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("foo_64x64_50.yuv", VideoFormat(64, 64, fps=Fraction(50))),
        ("foo_64x64_29.97fps.yuv", VideoFormat(64, 64, fps=Fraction(2997, 100))),
        ("Foo_64x64_60_10_420.yuv", VideoFormat(64, 64, bit_depth=10, fps=Fraction(60))),
        ("foo_64x64_10bit_444.yuv", VideoFormat(64, 64, ChromaFormat.YUV444, 10)),
        ("foo_64x64_422.yuv", VideoFormat(64, 64, ChromaFormat.YUV422)),
        ("foo-64x64-yuv420p10le.yuv", VideoFormat(64, 64, bit_depth=10)),
    ],
)
def test_raw_format_from_the_name(tmp_path, caplog, name, expected):
    caplog.set_level(logging.INFO)
    assert read(written(tmp_path / name, bytes(expected.frame_bytes)))[0].format == expected
    assert "from the name" in caplog.text


def test_raw_asks_for_its_size_and_says_what_does_not_fit(tmp_path, caplog):
    path = written(tmp_path / "a.yuv", raw_bytes(FRAMES))
    with pytest.raises(vcodec.ConfigError, match="--size"):
        read(path)
    assert raw_bytes(read(path, size=(64, 64))) == raw_bytes(FRAMES)
    with pytest.raises(vcodec.InputError, match="frame 3 is cut short"):
        read(path, size="64x60")
    assert "18,432 bytes are 3 frames of 64x60 yuv420p and 1,152 bytes more" in caplog.text


@pytest.mark.parametrize("value", [0, 0x47, 0xFF])
def test_flat_raw_video_looks_like_no_container(tmp_path, value):
    assert read(written(tmp_path / "a.yuv", bytes([value]) * 6144), size="64x64")[0].y[0, 0] == value


def test_flags_that_contradict_the_file(tmp_path):
    with pytest.raises(vcodec.ConfigError, match="is 64x64, not 32x32"):
        read(written(tmp_path / "a.y4m", y4m_bytes(FRAMES)), size="32x32")


@pytest.mark.parametrize("muxer", ["mp4", "matroska", "mpegts", "avi"])
def test_containers_are_known_by_content(tmp_path, muxer):
    path = tmp_path / "a.yuv"
    ffmpeg("-i", "-", "-c:v", "libx264", "-qp", 0, "-f", muxer, path, stdin=y4m_bytes(FRAMES))
    frames = read(path, size="64x64")
    assert raw_bytes(frames) == raw_bytes(FRAMES)
    assert frames[0].format.fps == 25


def test_full_range_samples_are_not_rescaled(tmp_path):
    data = y4m_bytes(FRAMES, "W64 H64 F25:1 XCOLORRANGE=FULL")
    ffmpeg("-i", "-", "-c:v", "libx264", "-qp", 0, tmp_path / "a.mp4", stdin=data)
    frames = read(tmp_path / "a.mp4")
    assert (raw_bytes(frames), frames[0].format.color.full_range) == (raw_bytes(FRAMES), True)


def test_hdr_metadata_is_read(tmp_path):
    tags = "setparams=colorspace=bt2020nc:color_trc=smpte2084:color_primaries=bt2020,setsar=32/27"
    coding = ["-c:v", "libx265", "-x265-params", f"master-display={DISPLAY}:max-cll=1000,400"]
    ffmpeg("-i", "-", "-vf", tags, *coding, tmp_path / "a.mkv", stdin=y4m_bytes(moving_frames(2, bit_depth=10)))
    format = read(tmp_path / "a.mkv")[0].format
    assert (format.bit_depth, format.sample_aspect) == (10, Fraction(32, 27))
    assert format.color == Color(9, 16, 9, False, 0, parse_mastering_display(DISPLAY), ContentLight(1000, 400))


@pytest.mark.parametrize("name", ["-i.gif", "http:x.gif", "concat:a|b.gif", "100%d.gif", "imageio:a.gif", "é 視.gif"])
def test_names_are_only_names(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    with create_video(name) as writer:
        for frame in FRAMES:
            writer.write(frame)
    assert [path.name for path in tmp_path.iterdir()] == [name]
    frames = read(name, pix_fmt="yuv444p")
    assert len(frames) == 3
    assert mean_error(frames[2].to_rgb(), FRAMES[2].to_rgb()) < 8


def test_a_playlist_opens_nothing(tmp_path):
    written(tmp_path / "other.y4m", y4m_bytes(FRAMES))
    with pytest.raises(vcodec.InputError, match=r"a\.mp4"):
        read(written(tmp_path / "a.mp4", b"ffconcat version 1.0\nfile other.y4m\n"))


def test_image_sequence_round_trip_across_a_gap(tmp_path):
    pattern = tmp_path / "new" / "%04d.png"
    with create_video(pattern) as writer:
        for frame in FRAMES:
            writer.write(frame)
    assert np.array_equal(iio.imread(tmp_path / "new/0001.png"), FRAMES[0].to_rgb())
    (tmp_path / "new/0003.png").rename(tmp_path / "new/0010.png")
    frames = read(pattern, pix_fmt="yuv444p10le")
    assert [mean_error(a.to_rgb(), b.to_rgb()) for a, b in zip(frames, FRAMES, strict=True)] == [0, 0, 0]
    (tmp_path / "new/0002.png").write_bytes(b"not an image")
    with pytest.raises(vcodec.InputError, match=r"0002\.png: not a whole image"):
        read(pattern)


@pytest.mark.parametrize("size", [(64, 64), (65, 33)])
def test_viewing_copy(tmp_path, size):
    frames = moving_frames(3, *size, fps=Fraction(30000, 1001))
    with create_video(tmp_path / "a.mp4") as writer:
        for frame in frames:
            writer.write(frame)
    copies = read(tmp_path / "a.mp4")
    assert copies[0].format.fps == Fraction(30000, 1001)
    assert max(mean_error(a.y, b.y) for a, b in zip(copies, frames, strict=True)) < 4


def test_raw_planes_never_get_a_containers_name(tmp_path):
    with pytest.raises(vcodec.ConfigError, match=r"cannot be written as \.webm"):
        create_video(tmp_path / "a.webm")


@pytest.mark.parametrize("full_range", [False, True])
@pytest.mark.parametrize(("matrix", "name"), [(1, "bt709"), (6, "smpte170m"), (9, "bt2020nc")])
def test_rgb_agrees_with_ffmpeg(matrix, name, full_range):
    format = VideoFormat(64, 64, ChromaFormat.YUV444, color=Color(matrix=matrix, full_range=full_range))
    rgb = np.random.default_rng(0).integers(0, 256, (64, 64, 3), np.uint8)
    scale = f"scale=out_color_matrix={name}:out_range={'pc' if full_range else 'tv'}"
    options = f"-f rawvideo -pix_fmt rgb24 -s 64x64 -i - -vf {scale} -pix_fmt yuv444p -f rawvideo -"
    judged = Frame.from_bytes(ffmpeg(*options.split(), stdin=rgb.tobytes()).stdout, format)
    assert np.abs(np.array(Frame.from_rgb(rgb, format).planes, int) - judged.planes).max() <= 1
    assert np.abs(judged.to_rgb().astype(int) - rgb).max() <= 2


@pytest.mark.parametrize("location", range(6))
def test_chroma_siting_keeps_a_ramp_in_place(location):
    y, x = np.mgrid[:16, :16]
    rgb = np.stack([16 * x, 0 * x + 128, 16 * y], axis=-1).astype(np.uint8)
    frame = Frame.from_rgb(rgb, VideoFormat(16, 16, bit_depth=10, color=Color(chroma_location=location)))
    assert np.abs(frame.to_rgb().astype(int) - rgb)[3:-3, 3:-3].max() <= 1


def test_what_is_not_video_is_refused_with_a_remedy(tmp_path):
    cases = {
        "a.yuv": (b"", "empty"),
        "b.yuv": (gzip.compress(y4m_bytes(FRAMES)), "gzip -dc"),
        "c.yuv": (vvenc_stream(FRAMES), "vcdec"),
        "d.y4m": (raw_bytes(FRAMES), "does not start with YUV4MPEG2"),
        "e.mp4": (raw_bytes(FRAMES), "check that the file is complete"),
    }
    for name, (data, message) in cases.items():
        with pytest.raises(vcodec.InputError, match=f"{name}.*{message}"):
            read(written(tmp_path / name, data), size="64x64")

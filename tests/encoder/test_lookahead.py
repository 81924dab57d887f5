import numpy as np
import pytest

from tests.encoder.streams import QUICK, assert_round_trip, encode
from tests.helpers import moving_frames
from vcodec.coding.state.picture import Planes
from vcodec.config import Config
from vcodec.encoder.gop import Structure
from vcodec.encoder.lookahead.analysis import analyse
from vcodec.encoder.lookahead.motion import estimate_source_motion
from vcodec.encoder.lookahead.propagation import importances, nearest_references
from vcodec.encoder.lookahead.pyramid import planes_of, pyramid_of
from vcodec.encoder.lookahead.temporal_filter import TemporalFilter
from vcodec.jit import pointer
from vcodec.media import ChromaFormat, Frame, VideoFormat


def waves(width, height, x=0.0, y=0.0, noise=0, seed=0, chroma=ChromaFormat.MONO):
    """A smooth pattern, moved left by x and up by y."""
    format, rng = VideoFormat(width, height, chroma, 10), np.random.default_rng(seed)
    terms = np.random.default_rng(9).uniform(-1, 1, (16, 3)) * np.geomspace(0.03, 0.8, 16)[:, None] * (1, 1, 99)
    planes = []
    for rows, columns in format.plane_shapes:
        down, across = np.mgrid[:rows, :columns]
        down, across = down * height / rows + y, across * width / columns + x
        level = 512 + sum(30 * np.sin(a * across + b * down + phase) for a, b, phase in terms)
        planes.append(np.rint(level + rng.normal(0, noise, level.shape)))
    return Frame.from_planes(planes, format)


def pyramid(frame):
    return pyramid_of(planes_of(frame, [0])[0])


def filtered(frame, neighbours):
    temporal_filter = TemporalFilter(frame, neighbours, 32, 1.0)
    for index in range(len(neighbours)):
        temporal_filter.match(index)
    planes = [np.zeros((rows + 16, columns + 16), np.int16) for rows, columns in frame.format.plane_shapes]
    temporal_filter.apply(Planes(samples=map(pointer, planes), stride=[plane.shape[1] for plane in planes]), 10)
    return Frame.from_planes(planes, frame.format)


def errors(a, b):
    return np.array([np.mean((x.astype(float) - y) ** 2) for x, y in zip(a.planes, b.planes, strict=True)])


@pytest.mark.parametrize("size", [(200, 136), (730, 724)])
@pytest.mark.parametrize("move", [(0, 0), (0.25, -0.5), (-3.125, 1.75), (21.5, -9.25)])
def test_motion_is_found_to_a_fraction_of_a_sample(size, move):
    vectors = estimate_source_motion(pyramid(waves(*size, *move)), pyramid(waves(*size))).vectors.array
    misses = np.hypot(vectors["x"] / 16 - move[0], vectors["y"] / 16 - move[1])
    assert np.mean(misses <= 1 / 8) > 0.6


@pytest.mark.parametrize("chroma", ChromaFormat)
def test_the_temporal_filter_removes_noise_along_the_motion(chroma):
    frames = {time: waves(96, 80, 1.25 * time, 0.5 * time, 6, time + 4, chroma) for time in range(-4, 5)}
    clean, middle = waves(96, 80, chroma=chroma), frames.pop(0)
    assert (errors(filtered(middle, list(frames.items())), clean) < 0.5 * errors(middle, clean)).all()


def test_the_temporal_filter_leaves_a_still_picture_as_it_is():
    frame = waves(70, 50, noise=20, chroma=ChromaFormat.YUV420)
    assert filtered(frame, [(-1, frame), (1, frame)]).to_bytes() == frame.to_bytes()


def first_picture_importance(frames):
    structure, pyramids, plans = Structure(Config(), 0), [pyramid(frame) for frame in frames], []
    while structure.next_index < len(frames):
        plans += structure.next_group(len(frames))
    analyses = [analyse(pyramids[p.index], [pyramids[i] for i in nearest_references(p)], 30) for p in plans]
    return importances(list(zip(plans, analyses, strict=True)))[0].mean()


def test_a_picture_is_as_important_as_the_number_of_pictures_that_repeat_it():
    assert first_picture_importance([waves(64, 64)] * 33) == pytest.approx(33, rel=0.1)
    assert first_picture_importance([waves(64, 64, noise=60, seed=seed) for seed in range(33)]) < 10


def test_the_anchor_after_a_scene_cut_is_intra():
    frames = [waves(64, 64, noise=60, seed=1)] * 40 + [waves(64, 64, 300, noise=60, seed=2)] * 26
    packets = assert_round_trip(frames, intra_period=0, **QUICK)
    assert [packet.index for packet in packets if packet.slice_type == "I"] == [0, 64]
    packets = encode(frames, intra_period=0, **QUICK, lookahead={"scene_cuts": False})
    assert [packet.index for packet in packets if packet.slice_type == "I"] == [0]


def test_a_fade_is_no_scene_cut():
    still = waves(64, 64, noise=10)
    frames = [Frame.from_planes([still.y * (1 - time / 150)], still.format) for time in range(33)]
    assert [packet.index for packet in encode(frames, **QUICK) if packet.slice_type == "I"] == [0]


def test_without_propagation_the_qps_are_the_usual_cascade():
    packets = encode(moving_frames(33, 32, 32), qp=32, **QUICK, lookahead={"propagation": False, "scene_cuts": False})
    assert [packet.qp for packet in packets[:7]] == [29, 31, 34, 35, 38, 40, 41]

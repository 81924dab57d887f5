"""Graded weights: the fields against their definitions, and what the encoder gains where the light moves."""

import random

import numpy as np
import pytest

from tests.encoder.streams import decode, encode, stream_of
from tests.encoder.textures import efficiency, relit, textured_frames
from tests.helpers import raw_bytes
from vcodec.coding.inter.gpm import gpm_weights
from vcodec.config.registry import TOOLS
from vcodec.dsp.blend import average, round_intermediate, weigh
from vcodec.extensions.graded_slice_weights.kernels import Grading, weigh_graded
from vcodec.extensions.graded_weights.blend import Blend, blend_graded
from vcodec.extensions.graded_weights.shapes import LINE, MATRIX, PLANE, RADIAL, RECURSIVE, Shape, block_weights
from vcodec_bench.kernels.cases.graded_weights import KINDS, block_reference


def field(shape, shift_x=0, shift_y=0, grid=1):
    weights = np.zeros((shape.height >> shift_y, shape.width >> shift_x), np.int16)
    block_weights(shape, shift_x, shift_y, grid, weights)
    return weights


@pytest.mark.parametrize(
    ("choices", "row", "wanted"),
    [
        ({"kind": LINE}, 9, "1 3 5 7 9 11 13 15 17 19 21 23 25 27 29 31"),
        ({"place": 2, "slope": 1, "profile": 1, "low": 8, "span": 16}, 5, "8 8 8 8 8 8 9 10 12 14 16 18 20 22 23 24"),
        ({"kind": RADIAL, "slope": 1}, 7, "30 26 22 18 14 10 7 3 3 7 10 14 18 22 26 30"),
        ({"kind": MATRIX}, 0, "32 32 31 29 27 25 22 18 14 10 7 5 3 1 0 0"),
        ({"kind": PLANE, "place": 0b001001}, 0, "1 3 4 5 7 8 9 11 12 13 15 16 17 19 20 21"),
        ({"kind": RECURSIVE}, 7, "0 1 2 4 6 10 13 16 19 22 25 27 28 29 30 31"),
    ],
)
def test_published_rows(choices, row, wanted):
    assert field(Shape(width=16, height=16, **{"span": 32} | choices))[row].tolist() == [*map(int, wanted.split())]


@pytest.mark.parametrize("kind", range(len(KINDS)))
def test_fields_equal_their_definition(kind):
    rng = random.Random(kind)
    for _ in range(60):
        width, height = rng.choice([8, 16, 32, 64, 128]), rng.choice([8, 16, 32, 64, 128])
        shape = Shape(width=width, height=height, kind=kind, place=rng.randrange([*KINDS.values()][kind]))
        shape.position, shape.profile, shape.reverse = rng.randrange(3), rng.randrange(4), rng.randrange(2)
        shape.slope = rng.randrange(2 if min(width, height) == 8 else 3)
        shape.low, shape.span = rng.choice([(0, 32), (8, 16), (240, 32), (4, 8)])
        sampling = (*rng.choice([(0, 0), (1, 0), (1, 1)]), rng.choice([1, 2, 4]))
        assert np.array_equal(field(shape, *sampling), block_reference(shape, *sampling))


def test_the_steepest_ramp_is_that_of_gpm():
    weights = np.zeros((16, 16), np.int16)
    steepest = field(Shape(width=16, height=16, slope=2, span=8))
    gpm_weights(0, 16, 16, 0, 0, weights)
    assert np.array_equal(steepest[:, 2:], weights[:, :-2])


@pytest.fixture
def predictions():
    return np.random.default_rng(1).integers(-9000, 9000, (2, 16, 16), dtype=np.int16)


def test_flat_fields_give_the_standard_predictions(predictions):
    first, second = predictions
    ours, standard = np.zeros((2, 16, 16), np.int16)

    def blend_flat(weight, whole, shift):
        weights = np.full((16, 16), weight, np.int16)
        blend = Blend(first=first, second=second, second_stride=16, weights=weights, total=whole, shift=shift)
        blend.bias, blend.bit_depth = 8192, 10
        blend_graded(blend, ours, 16, 16, 16)
        return ours

    average(first, second, standard, 16, 16, 16, 10)
    assert np.array_equal(blend_flat(16, 32, 9), standard)
    weigh(first, second, standard, 16, 16, 16, 3, 5, 64, 7, 10)
    assert np.array_equal(blend_flat(12, 32, 9), standard)
    round_intermediate(first, standard, 16, 16, 16, 10)
    assert np.array_equal(blend_flat(256, 0, 12), standard)


def test_a_flat_ramp_is_weighted_prediction(predictions):
    ours, standard = np.zeros((2, 16, 16), np.int16)
    grading = Grading(step_x=16, length=64, inverse=1 << 24, weights=[70, 55], offsets=[8, -20], shift=14, bit_depth=10)
    grading.predictions[0], grading.predictions[1] = predictions
    weigh_graded(grading, ours, 16, 16, 16)
    weigh(*predictions, standard, 16, 16, 16, 70, 55, (8 - 20 + 1) << 10, 11, 10)
    assert np.array_equal(ours, standard)


@pytest.mark.parametrize("tool", ["graded_weights", "graded_slice_weights"])
def test_a_moving_gradient_of_light_costs_less(tool):
    frames = relit(textured_frames(5), lambda index, across: 0.8 + 0.25 * np.sin(5 * across - 0.5 * index))
    keys = {"preset": "fast", "gop": "low-delay", "qp": 30, "extended": True}
    plain, graded = (encode(frames, tools=dict.fromkeys(TOOLS, False) | {tool: on}, **keys) for on in (False, True))
    assert raw_bytes(decode(stream_of(graded))) == raw_bytes(packet.recon for packet in graded)
    assert efficiency(frames, graded) < 0.97 * efficiency(frames, plain)

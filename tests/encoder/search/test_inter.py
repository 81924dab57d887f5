"""The inter search finds the motion that a clip was made with."""

import numpy as np
import pytest

from tests.encoder.streams import encode
from tests.encoder.textures import efficiency, textured_frames

KEYS = {"preset": "fast", "gop": "low-delay", "qp": 27}


@pytest.mark.parametrize("step", [(0.25, -0.75), (11.5, 6.25)])
def test_a_translation_leaves_little_to_code(step):
    frames = textured_frames(3, lambda index, x, y: (x + index * step[0], y + index * step[1]))
    first, *others = encode(frames, **KEYS)
    assert max(len(packet.data) for packet in others) < len(first.data) / 5


def test_a_rotation_with_a_zoom_is_coded_as_affine_motion():
    frames = textured_frames(3, lambda index, x, y: (x + index * (x - 2 * y) / 80, y + index * (y + 2 * x) / 80))
    plain, affine = (encode(frames, tools={"affine": on}, **KEYS) for on in (False, True))
    assert affine[1].tool_usage["affine"] > 0.5
    assert efficiency(frames, affine) < 0.9 * efficiency(frames, plain)


def test_two_motions_along_a_slanted_edge_are_coded_with_gpm():
    frames = textured_frames(5, lambda index, x, y: (x + index * np.where((x + y) % 96 < 48, 2, -2), y))
    plain, split = (encode(frames, tools={"gpm": on}, **KEYS) for on in (False, True))
    assert np.mean([packet.tool_usage["gpm"] for packet in split[1:]]) > 0.05
    assert efficiency(frames, split) < efficiency(frames, plain)

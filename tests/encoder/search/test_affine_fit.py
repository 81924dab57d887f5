"""The gradient step of affine motion estimation, on a smooth picture that is warped by a known model."""

import numpy as np
import pytest

from vcodec.encoder.search.inter.affine_fit import fit_affine


def waves(width, height, corners=((0, 0),) * 3):
    """Return samples taken from places displaced by three control points, in 1/16 samples."""
    y, x = np.mgrid[:height, :width] + 0.5
    origin, right, below = np.array(corners)[:, :, None, None] / 16
    x, y = (x, y) + origin + (right - origin) * x / width + (below - origin) * y / height
    return np.rint(512 + 250 * np.sin(x / 3 + y / 9) + 250 * np.cos(y / 3.5 - x / 11)).astype(np.int16)


def fitted(target, prediction, affine):
    height, width = target.shape
    steps = np.zeros((3, 2), np.int32)
    fit_affine(target, width, prediction, width, height, affine, steps)
    return steps


@pytest.mark.parametrize(
    ("width", "height", "affine", "corners"),
    [
        (16, 16, 1, [(4, -2), (8, 3), (-1, 2)]),
        (64, 32, 1, [(-6, 0), (2, -4), (-4, 4)]),
        (32, 128, 2, [(3, 5), (-6, 1), (7, -8)]),
    ],
)
def test_one_step_finds_a_small_warp(width, height, affine, corners):
    steps = fitted(waves(width, height, corners), waves(width, height), affine)
    assert np.abs(steps - corners).max() <= 1


def test_a_flat_block_stays_where_it_is():
    assert not fitted(np.full((16, 16), 900, np.int16), np.zeros((16, 16), np.int16), 2).any()

import numpy as np
import pytest

from vcodec.tables.lfnst import LFNST_4X4, LFNST_8X8
from vcodec.tables.transforms import DCT2, DCT8, DST7, transform_matrix


def exact_matrix(kind, size):
    k, n = np.mgrid[:size, :size]
    if kind == DCT2:
        return np.sqrt(np.where(k, 2, 1) / size) * np.cos(np.pi * k * (2 * n + 1) / (2 * size))
    angle = np.pi * (2 * k + 1) / (2 * size + 1)
    return np.sqrt(4 / (2 * size + 1)) * (np.sin(angle * (n + 1)) if kind == DST7 else np.cos(angle * (n + 0.5)))


@pytest.mark.parametrize(
    ("kind", "size"), [(DCT2, 2), (DCT2, 64), *((kind, size) for kind in (DCT2, DST7, DCT8) for size in (4, 8, 16, 32))]
)
def test_a_matrix_is_its_transform_rounded(kind, size):
    assert np.abs(transform_matrix(kind, size) - 64 * np.sqrt(size) * exact_matrix(kind, size)).max() < 1.6


@pytest.mark.parametrize("matrices", [LFNST_4X4, LFNST_8X8])
def test_lfnst_matrices_are_nearly_orthonormal(matrices):
    products = matrices.astype(int) @ matrices.swapaxes(-1, -2) / 128**2
    assert np.abs(products - np.eye(16)).max() < 0.03

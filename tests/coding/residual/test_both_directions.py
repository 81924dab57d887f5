import numpy as np
import pytest

from vcodec.coding.residual.forward import transform_residual
from vcodec.coding.residual.inverse import decode_residual
from vcodec.coding.state.blocks import ISP_VERTICAL, MODE_INTRA, CodingUnit, TransformUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Sequence, Slice
from vcodec.coding.state.picture import Y

CHOICES = [
    (4, 4, {}),
    (64, 32, {}),
    (8, 32, {"mts_idx": 2}),
    (16, 4, {"mts_idx": 3}),
    (4, 16, {"lfnst_idx": 1, "intra_mode": 66}),
    (8, 8, {"lfnst_idx": 2, "intra_mode": 40}),
    (32, 16, {"lfnst_idx": 1, "intra_mode": 3}),
    (1, 16, {"isp": ISP_VERTICAL}),
    (2, 8, {"isp": ISP_VERTICAL}),
]


@pytest.mark.parametrize(("width", "height", "choice"), CHOICES)
@pytest.mark.parametrize("bit_depth", [8, 10])
def test_the_forward_transform_finds_the_levels_of_a_decoded_residual(width, height, choice, bit_depth):
    context = Context(sps=Sequence(bit_depth=bit_depth, mts=True, explicit_mts_intra=True), slice=Slice())
    cu, tu = CodingUnit(width=width, height=height, pred_mode=MODE_INTRA, qp=34, **choice), TransformUnit()
    levels, block = np.zeros((min(height, 32) + 4, min(width, 32)), np.int16), tu.blocks[Y]
    levels[:2, :2] = np.array([[5, -3], [-2, 1]])[:, :width]
    block.width, block.height, block.columns, block.rows, block.levels = width, height, min(width, 2), 2, levels
    residual, coefficients = np.zeros((height, width), np.int16), np.ones(levels[:-4].shape, np.int32)
    decode_residual(context, cu, tu, Y, residual)
    transform_residual(context, cu, Y, block, residual, coefficients)
    step = 2 ** ((34 - 4) / 6)
    orthonormal = coefficients * np.sqrt(width * height) / 2 ** (15 - bit_depth)
    assert np.abs(orthonormal / step - levels[:-4]).max() < 0.15

import numpy as np
import pytest

from vcodec.coding.intra.references import LEFT, TOP, References, gather_references
from vcodec.coding.neighbours import ABOVE_CTU, ABOVE_LEFT_CTU, LEFT_CTU, OWN_CTU, mark_area
from vcodec.coding.state.blocks import ISP_HORIZONTAL, SINGLE_TREE, CodingUnit, Ctu
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.parameters import PictureParameters, Sequence
from vcodec.coding.state.picture import Picture, Y
from vcodec.jit import Ref, allocate

SAMPLES = np.random.default_rng(0).integers(0, 1024, (256, 256), dtype=np.int16)
ALL_AROUND = ABOVE_LEFT_CTU | ABOVE_CTU | LEFT_CTU


def lines(cu, block, available=ALL_AROUND, others=()):
    """The top and left lines of a block in the CTU at (64, 64)."""
    picture = Picture()
    picture.planes.samples[Y], picture.planes.stride[Y] = SAMPLES, 256
    coded = CodedPicture(map_stride=64)
    coded.unit_maps[0] = allocate(Ref[CodingUnit], 64 * 64)
    around = [CodingUnit(x=x, y=y, width=64, height=64) for x, y in ((0, 0), (64, 0), (0, 64))]
    for unit in (*around, *others):
        mark_area(coded, SINGLE_TREE, unit.x, unit.y, unit.width, unit.height, unit)
    context = Context(coded=coded, picture=picture, ctu=Ctu(x=64, y=64, available=available | OWN_CTU))
    context.sps, context.pps = Sequence(log2_ctb_size=6, bit_depth=10), PictureParameters(width=256, height=256)
    references = References()
    gather_references(context, cu, Y, *block, references)
    return references.lines[TOP].array[64:], references.lines[LEFT].array[64:]


def padded(samples, count):
    return np.pad(samples, (0, count - len(samples)), "edge").tolist()


def test_missing_sides_are_substituted():
    cu, block = CodingUnit(x=64, y=64, width=8, height=8), (64, 64, 8, 8)
    assert [set(line[:17]) for line in lines(cu, block, 0)] == [{512}, {512}]
    top, left = lines(cu, block, LEFT_CTU)
    assert set(top[:17]) == {SAMPLES[64, 63]}
    assert left[1:17].tolist() == SAMPLES[64:80, 63].tolist()
    top, left = lines(cu, block, ABOVE_CTU)
    assert set(left[:17]) == {SAMPLES[63, 64]}
    assert top[1:17].tolist() == SAMPLES[63, 64:80].tolist()


@pytest.mark.parametrize("ref_line", [0, 1, 2])
def test_only_earlier_units_count(ref_line):
    cu, edge = CodingUnit(x=80, y=80, width=16, height=16, index=5, ref_line=ref_line), 79 - ref_line
    earlier = CodingUnit(x=96, y=64, width=4, height=16, index=4)
    later = CodingUnit(x=64, y=96, width=16, height=16, index=6)
    top, left = lines(cu, (80, 80, 16, 16), others=(earlier, later))
    assert top[:36].tolist() == padded(SAMPLES[edge, edge:100], 36)
    assert left[:36].tolist() == padded(SAMPLES[edge:96, edge], 36)


@pytest.mark.parametrize(("x", "y", "above", "beside"), [(64, 80, 32, 32), (80, 80, 16, 16), (96, 64, 32, 32)])
def test_transform_blocks_come_in_z_order(x, y, above, beside):
    top, left = lines(CodingUnit(x=64, y=64, width=64, height=64), (x, y, 16, 16))
    assert top[1:33].tolist() == padded(SAMPLES[y - 1, x : x + above], 32)
    assert left[1:33].tolist() == padded(SAMPLES[y : y + beside, x - 1], 32)


def test_a_subpartition_reaches_as_far_as_its_unit_does():
    top, left = lines(CodingUnit(x=64, y=64, width=16, height=8, isp=ISP_HORIZONTAL), (64, 66, 16, 2))
    assert top[1:33].tolist() == padded(SAMPLES[65, 64:80], 32)
    assert left[1:13].tolist() == padded(SAMPLES[66:76, 63], 12)

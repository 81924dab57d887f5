"""Whole units against NumPy forms of the standard's processes, with vectors that reach far outside the picture."""

import numpy as np
import pytest

from tests.coding.inter.scene import DEPTH, EDGES, MARGIN, SIZE, SUBSAMPLING, Scene, assert_planes_equal
from vcodec.coding.inter.gpm import gpm_weights
from vcodec.coding.inter.ibc import predict_ibc
from vcodec.coding.inter.predict import CHROMA, LUMA, predict_inter
from vcodec.coding.motion.affine import fill_affine_motion
from vcodec.coding.state.blocks import MERGE_MMVD, MERGE_REGULAR, MERGE_SUBBLOCK
from vcodec.coding.state.motion import Mv
from vcodec.tables import interpolation as sets
from vcodec.tables.gpm import COSINES, PARTITIONS
from vcodec_bench.kernels.cases.biprediction import bilinear, matching_costs, optical_flow, rounded
from vcodec_bench.kernels.cases.interpolation import filtered


@pytest.mark.parametrize("chroma", SUBSAMPLING)
@pytest.mark.parametrize("edges", EDGES)
def test_translation_with_any_vector(edges, chroma):
    scene = Scene(1, edges, chroma)
    for width, height in [(4, 8), (8, 4), (16, 16), (64, 8), (32, 64)] * 4:
        first, second = scene.vector(), scene.vector()
        for vectors in ((first, None), (None, second), (first, second)):
            expected = [scene.mean(component, (32, 32, width, height), vectors) for component in range(3)]
            assert_planes_equal(scene.predict(scene.unit(width, height, vectors)), expected)


def test_weights_of_the_unit_and_of_the_slice():
    scene, vectors = Scene(2), ((5, -70), (33, 9))
    a, b = (scene.interpolate(lx, 0, (32, 32, 16, 8), vectors[lx]) for lx in range(2))
    header = scene.context.slice
    header.weighted, header.log2_weight_denom[0] = True, 5
    for lx, (weight, offset) in enumerate([(40, -12), (20, 101)]):
        reference = header.references[lx][0]
        reference.luma_weighted, reference.weight[0], reference.offset[0] = True, weight, offset
    cu = scene.unit(16, 8, vectors)
    np.testing.assert_array_equal(scene.predict(cu)[0], ((40 * a + 20 * b + (90 << 9)) >> 10).clip(0, 1023))
    only_second = scene.predict(scene.unit(16, 8, (None, vectors[1])))
    np.testing.assert_array_equal(only_second[0], (((20 * b + 256) >> 9) + 101).clip(0, 1023))
    cu.motion.bcw_idx = 3
    np.testing.assert_array_equal(scene.predict(cu)[0], rounded(10 * b - 2 * a, 7, DEPTH))


def refine(scene, area, vectors):
    """Return DMVR's offset, and its cost."""
    windows = [scene.window(lx, 0, area, mv) for lx, mv in enumerate(vectors)]
    costs = matching_costs(*(bilinear(window[1:-1, 1:-1], *phases, DEPTH) for window, phases in windows), area[2:])
    costs[2, 2] -= costs[2, 2] >> 2
    if costs[2, 2] < area[2] * area[3]:
        return np.zeros(2, int), costs[2, 2]
    y, x = (2, 2) if costs[2, 2] == costs.min() else divmod(costs.argmin(), 5)
    offset = 16 * np.array([x - 2, y - 2])
    if 0 < x < 4 and 0 < y < 4:
        for axis, (before, best, after) in enumerate((costs[y, x - 1 : x + 2], costs[y - 1 : y + 2, x])):
            offset[axis] += int(8 * (before - after) / max(before + after - 2 * best, 1))
    return offset, costs[y, x]


@pytest.mark.parametrize("chroma", SUBSAMPLING)
@pytest.mark.parametrize("edges", EDGES)
def test_refinement_and_optical_flow(edges, chroma):
    scene, offsets = Scene(3, edges, chroma), set()
    scene.context.pps.dmvr = scene.context.pps.bdof = True
    for width, height in [(16, 16), (8, 16), (16, 8)] * 6:
        area, first = (32, 32, width, height), scene.vector()
        vectors = first, tuple(map(int, first + scene.rng.integers(-70, 10, 2)))
        offset, cost = refine(scene, area, vectors)
        refined = tuple(vectors[0] + offset), tuple(vectors[1] - offset)
        expected = [scene.mean(component, area, refined, vectors) for component in range(3)]
        if cost >= 2 * width * height:
            expected[0] = optical_flow(
                *(scene.with_border(lx, area, refined[lx], vectors[lx]) for lx in range(2)), DEPTH
            )
        assert_planes_equal(scene.predict(scene.unit(width, height, vectors, merge=MERGE_REGULAR)), expected)
        stored = scene.context.picture.motion[4 * (SIZE // 8) + 4]
        assert tuple((stored.mv[lx].x, stored.mv[lx].y) for lx in range(2)) == refined
        offsets.add(tuple(offset))

        unrefined = optical_flow(*(scene.with_border(lx, area, vectors[lx], None) for lx in range(2)), DEPTH)
        np.testing.assert_array_equal(scene.predict(scene.unit(width, height, vectors, merge=MERGE_MMVD))[0], unrefined)
    assert len(offsets) > 3


def test_a_trial_stores_no_motion():
    scene = Scene(4)
    scene.context.pps.dmvr = True
    cu = scene.unit(32, 32, ((3, 5), (7, 1)), merge=MERGE_REGULAR)
    tried = scene.predict(cu, lambda *arguments: predict_inter(*arguments, LUMA | CHROMA, True))
    assert not scene.context.picture.motion.array.view(np.uint8).any()
    assert_planes_equal(scene.predict(cu), tried)


def block_vector(scene, x, y):
    mv = scene.context.coded.motion[y // 4 * (SIZE // 4) + x // 4].mv[0]
    return np.array([mv.x, mv.y])


@pytest.mark.parametrize("chroma", SUBSAMPLING)
@pytest.mark.parametrize("edges", EDGES)
def test_affine_blocks(edges, chroma):
    scene = Scene(5, edges, chroma)
    for width, height in [(8, 8), (16, 8), (8, 32)] * 2:
        start = scene.vector()
        cu = scene.unit(width, height, (start, None), affine=2)
        for point, (x, y) in enumerate(start + scene.rng.integers(-30, 30, (3, 2))):
            cu.control_points[0][point] = Mv(x=int(x), y=int(y))
        fill_affine_motion(scene.context, cu)

        def block(component, x, y, size):
            both = block_vector(scene, x, y) + block_vector(scene, x + size[0] - 4, y + size[1] - 4)
            return scene.mean(component, (x, y, *size), [tuple((both + 1 - (both >= 0)) >> 1)], luma_set=sets.AFFINE)

        expected = [
            np.block([[block(c, x, y, (w, h)) for x in range(32, 32 + width, w)] for y in range(32, 32 + height, h)])
            for c, (w, h) in enumerate(4 << np.array(scene.shifts))
        ]
        assert_planes_equal(scene.predict(cu), expected)


def test_subblock_motion():
    scene = Scene(6)
    choices = [(scene.vector(), None), (scene.vector(), scene.vector())]
    pattern = [[0, 0, 0, 0], [0, 0, 0, 0], [1, 1, 0, 1], [1, 1, 1, 0]]
    for row, column in np.ndindex(8, 8):
        motion = scene.unit(8, 8, choices[pattern[row // 2][column // 2]]).motion
        scene.context.coded.motion[(8 + row) * (SIZE // 4) + 8 + column] = motion
    expected = [
        np.block(
            [
                [scene.mean(c, (32 + 8 * x, 32 + 8 * y, 8, 8), choices[pattern[y][x]]) for x in range(4)]
                for y in range(4)
            ]
        )
        for c in range(3)
    ]
    assert_planes_equal(scene.predict(scene.unit(32, 32, choices[0], merge=MERGE_SUBBLOCK)), expected)


@pytest.mark.parametrize(
    ("scale", "filter_set"), [(2048, sets.REGULAR), (24000, sets.REDUCING), (32768, sets.REDUCING + 1)]
)
def test_scaled_reference(scale, filter_set):
    scene = Scene(7)
    reference = scene.context.slice.references[0][0]
    reference.scaled, reference.scale_x, reference.scale_y = True, scale, scale
    for size in [(4, 8), (64, 32)] * 4:
        mv = scene.vector()
        exact = (32 * 16 + np.array(mv)) * scale
        starts = np.sign(exact) * ((abs(exact) + 128) >> 8)
        columns, rows = (
            (start + np.arange(n) * ((scale + 8) >> 4) + 32) >> 6 for start, n in zip(starts, size, strict=True)
        )
        window = scene.fetch(0, 0, *(np.arange((at[0] >> 4) - 3, (at[-1] >> 4) + 5) for at in (columns, rows)))
        values = filtered(window, *(at - (at[0] & -16) + 48 for at in (columns, rows)), filter_set, DEPTH)
        np.testing.assert_array_equal(
            scene.predict(scene.unit(*size, (mv, None)))[0], rounded(values, 14 - DEPTH, DEPTH)
        )


@pytest.mark.parametrize(("width", "height"), [(8, 8), (64, 16), (16, 32)])
def test_geometric_weights(width, height):
    for partition, (angle, distance) in enumerate(PARTITIONS):
        sideways = not (angle % 16 == 8 or (angle % 16 != 0 and height >= width))
        moved = distance if angle < 16 else -distance
        x = np.arange(width) - width // 2 + sideways * moved * width // 8
        y = np.arange(height) - height // 2 + (not sideways) * moved * height // 8
        index = np.add.outer((2 * y + 1) * COSINES[(angle + 8) % 32], (2 * x + 1) * COSINES[angle])
        expected = ((36 - index if 13 <= angle <= 27 else 36 + index) >> 3).clip(0, 8)
        for shift_x, shift_y in SUBSAMPLING.values():
            weights = np.zeros((height >> shift_y, width >> shift_x), np.int16)
            gpm_weights(partition, width, height, shift_x, shift_y, weights)
            np.testing.assert_array_equal(weights, expected[:: 1 << shift_y, :: 1 << shift_x])


def test_block_copy_wraps_in_its_buffer_and_stays_in_the_picture():
    scene = Scene(8)
    expected = [
        plane[MARGIN + (24 >> y) :, MARGIN + (10 >> x) :][: 8 >> y, : 16 >> x]
        for plane, (x, y) in zip(scene.planes[1], scene.shifts, strict=True)
    ]
    for vector in ((-22, -8), (256 - 22, 128 - 8)):
        assert_planes_equal(
            scene.predict(scene.unit(16, 8, (tuple(16 * part for part in vector), None)), predict_ibc), expected
        )
    for plane in scene.planes[1]:
        plane[MARGIN:-MARGIN, MARGIN:-MARGIN] = 7
    for _ in range(200):
        assert all(
            (plane == 7).all() for plane in scene.predict(scene.unit(16, 8, (scene.vector(), None)), predict_ibc)
        )

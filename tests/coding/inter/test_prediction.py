"""Whole units against NumPy forms of the standard's processes, with vectors that reach far outside the picture."""

import numpy as np
import pytest

from vcodec.coding.inter.gpm import gpm_weights
from vcodec.coding.inter.ibc import predict_ibc
from vcodec.coding.inter.predict import CHROMA, LUMA, predict_inter
from vcodec.coding.motion.affine import fill_affine_motion
from vcodec.coding.state.blocks import MERGE_MMVD, MERGE_REGULAR, MERGE_SUBBLOCK, CodingUnit, Ctu
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.motion import Motion, Mv, StoredMotion
from vcodec.coding.state.parameters import PictureParameters, Reference, Sequence, Slice
from vcodec.coding.state.picture import Picture, Planes
from vcodec.jit import allocate
from vcodec.tables import interpolation as sets
from vcodec.tables.gpm import COSINES, PARTITIONS
from vcodec_bench.kernels.cases.biprediction import bilinear, matching_costs, optical_flow, rounded
from vcodec_bench.kernels.cases.interpolation import filtered

SIZE, MARGIN, DEPTH = 128, 64, 10
SUBSAMPLING = {"4:2:0": (1, 1), "4:2:2": (1, 0), "4:4:4": (0, 0)}
EDGES = ["picture", "padded", "subpicture", "wrap-around"]


class Scene:
    """A picture between two references, which show the same smooth texture a little apart."""

    def __init__(self, seed, edges="picture", chroma="4:2:0"):
        self.rng = np.random.default_rng(seed)
        self.shifts = [(0, 0), *[SUBSAMPLING[chroma]] * 2]
        self.bounds = (32, 32, 96, 96) if edges == "subpicture" else (0, 0, SIZE, SIZE)
        self.wrap = 96 if edges == "wrap-around" else 0
        texture = self.rng.integers(0, 1 << DEPTH, (3, SIZE // 4 + 2, SIZE // 4 + 2)).repeat(4, 1).repeat(4, 2)
        self.planes = [self._planes(texture[:, k:, 2 * k :], edges == "padded") for k in range(3)]
        pictures = [self._picture(k, 32 * (edges == "padded")) for k in range(3)]
        left, top, right, bottom = self.bounds
        header = Slice(bounds_left=left, bounds_top=top, bounds_right=right, bounds_bottom=bottom)
        for lx in range(2):
            header.references[lx][0] = Reference(picture=pictures[2 * lx], poc=2 * lx, weight=[1, 1, 1])
        shift_x, shift_y = zip(*self.shifts, strict=True)
        self.context = Context(
            sps=Sequence(component_count=3, shift_x=shift_x, shift_y=shift_y, bit_depth=DEPTH, log2_ctb_size=7),
            pps=PictureParameters(width=SIZE, height=SIZE, wraparound_offset=self.wrap),
            slice=header,
            coded=CodedPicture(motion=allocate(Motion, (SIZE // 4) ** 2), map_stride=SIZE // 4),
            picture=pictures[1],
            ctu=Ctu(),
        )

    def _planes(self, textures, padded):
        cut = [plane[: SIZE >> y, : SIZE >> x] for plane, (x, y) in zip(textures, self.shifts, strict=True)]
        return [np.pad(plane, MARGIN, "edge" if padded else "constant").astype(np.int16) for plane in cut]

    def _picture(self, poc, padding):
        planes = planes_of([plane[MARGIN:, MARGIN:] for plane in self.planes[poc]])
        stored = allocate(StoredMotion, (SIZE // 8) ** 2)
        return Picture(
            planes=planes, width=SIZE, height=SIZE, padding=padding, poc=poc, motion=stored, motion_stride=SIZE // 8
        )

    def vector(self):
        return tuple(map(int, self.rng.integers(-(reach := self.rng.choice([40, 900, 2500, 130000])), reach, 2)))

    def unit(self, width, height, vectors, **fields):
        motion = Motion(
            mv=[Mv(x=x, y=y) for x, y in (mv or (0, 0) for mv in vectors)], ref_idx=[-(not mv) for mv in vectors]
        )
        return CodingUnit(x=32, y=32, width=width, height=height, motion=motion, **fields)

    def predict(self, cu, process=lambda *arguments: predict_inter(*arguments, LUMA | CHROMA)):
        """Return the three predictions, having checked that nothing was written around them."""
        planes = [np.full(((cu.height >> y) + 2, (cu.width >> x) + 2), -1, np.int16) for x, y in self.shifts]
        process(self.context, cu, planes_of([plane[1:, 1:] for plane in planes]))
        assert all((plane == -1).sum() == 2 * sum(plane.shape) - 4 for plane in planes)
        return [plane[1:-1, 1:-1] for plane in planes]

    def fetch(self, lx, component, columns, rows):
        x, y = self.shifts[component]
        left, top, right, bottom = self.bounds
        columns = columns + (self.wrap >> x) * ((columns < 0).astype(int) - (columns >= SIZE >> x))
        columns, rows = columns.clip(left >> x, (right >> x) - 1), rows.clip(top >> y, (bottom >> y) - 1)
        return self.planes[2 * lx][component][np.ix_(rows + MARGIN, columns + MARGIN)]

    def window(self, lx, component, area, mv, unrefined=None):
        """Return the samples under eight taps, and the vector's phases. `unrefined` limits them as in DMVR."""
        axes, phases, bits = [], [], 5 if component else 4
        for axis, shift in enumerate(self.shifts[component]):
            start, count, finer = area[axis] >> shift, area[2 + axis] >> shift, bits - 4 - shift
            positions = start + (mv[axis] << finer >> bits) + np.arange(-3, count + 4)
            if unrefined:
                first, reach = start + (unrefined[axis] << finer >> bits), 1 if component else 3
                positions = positions.clip(first - reach, first + count + reach)
            axes.append(positions)
            phases.append((mv[axis] << finer) % (1 << bits))
        return self.fetch(lx, component, *axes), phases

    def interpolate(self, lx, component, area, mv, unrefined=None, luma_set=sets.REGULAR):
        window, phases = self.window(lx, component, area, mv, unrefined)
        step, filter_set = (32, sets.CHROMA) if component else (16, luma_set)
        columns, rows = (
            np.arange(3, n - 4) * step + phase for n, phase in zip(window.shape[::-1], phases, strict=True)
        )
        return filtered(window, columns, rows, filter_set, DEPTH)

    def with_border(self, lx, area, mv, unrefined):
        window, (x, y) = self.window(lx, 0, area, mv, unrefined)
        block = window[2 + (y >> 3) :, 2 + (x >> 3) :][: area[3] + 2, : area[2] + 2].astype(np.int64) << (14 - DEPTH)
        block[1:-1, 1:-1] = self.interpolate(lx, 0, area, mv, unrefined)
        return block

    def mean(self, component, area, vectors, unrefined=(None, None), **options):
        parts = [
            self.interpolate(lx, component, area, mv, unrefined[lx], **options) for lx, mv in enumerate(vectors) if mv
        ]
        return rounded(sum(parts), 13 + len(parts) - DEPTH, DEPTH)


def planes_of(arrays):
    return Planes(samples=arrays, stride=[array.strides[0] // 2 for array in arrays])


def assert_planes_equal(found, expected):
    for plane, wanted in zip(found, expected, strict=True):
        np.testing.assert_array_equal(plane, wanted)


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

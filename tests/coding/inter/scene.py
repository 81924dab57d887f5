"""A picture with its references, and NumPy forms of the standard's interpolation in them."""

import numpy as np

from vcodec.coding.inter.predict import CHROMA, LUMA, predict_inter
from vcodec.coding.state.blocks import CodingUnit, Ctu
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.motion import Motion, Mv, StoredMotion
from vcodec.coding.state.parameters import PictureParameters, Reference, Sequence, Slice
from vcodec.coding.state.picture import Picture, Planes
from vcodec.jit import allocate
from vcodec.tables import interpolation as sets
from vcodec_bench.kernels.cases.biprediction import rounded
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

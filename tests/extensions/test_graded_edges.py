"""The overlap and the offsets of graded weights, against NumPy forms of their specification."""

import random

import numpy as np
import pytest

from tests.coding.inter.scene import DEPTH, MARGIN, SIZE, SUBSAMPLING, Scene, assert_planes_equal, planes_of
from vcodec.coding.counts.bandwidth import unit_fetches
from vcodec.coding.hooks import expect_residual, finish_inter
from vcodec.coding.inter.predict import CHROMA, LUMA
from vcodec.coding.neighbours import OWN_CTU, mark_area
from vcodec.coding.setup.extensions import new_extensions
from vcodec.coding.state.blocks import MERGE_GPM, MERGE_REGULAR, MERGE_SUBBLOCK, MODE_INTRA, SINGLE_TREE, CodingUnit
from vcodec.config.registry import TOOLS
from vcodec.jit import Ref, allocate
from vcodec.syntax.extended import ExtensionHeader
from vcodec_bench.kernels.cases.graded_edges import faded, with_offsets

ABOVE, LEFT = range(2)


class Bordered(Scene):
    """A unit at (32, 32) among neighbours of 4x4, with some prediction."""

    def __init__(self, seed, size=None, merge=None, **keys):
        rng = random.Random(seed)
        super().__init__(seed, chroma=rng.choice(list(SUBSAMPLING)))
        merge = merge or rng.choice([MERGE_REGULAR, MERGE_SUBBLOCK])
        self.size = size or [rng.choice([8, 16, 32, 64] + [4] * (merge == MERGE_REGULAR)) for _ in range(2)]
        context, self.vectors, self.neighbours = self.context, {}, []
        context.sps.extensions = new_extensions(
            ExtensionHeader({"graded_weights": TOOLS["graded_weights"].parameters(**keys)})
        )
        context.coded.unit_maps[0], context.ctu.available = allocate(Ref[CodingUnit], (SIZE // 4) ** 2), OWN_CTU
        context.slice.qp, context.sps.qp_bd_offset = rng.randrange(20, 64), 6 * (DEPTH - 8)
        self.step = 5 * (40, 45, 51, 57, 64, 72)[context.slice.qp % 6] << (context.slice.qp // 6 + 2) >> 11

        choices = [[(rng.randint(-60, 60), rng.randint(-60, 60)) for _ in range(2)] for _ in range(4)]
        choices[1][0] = choices[2][1] = None
        self.own, self.moves_as_one = rng.choice(choices), merge == MERGE_REGULAR
        self.cu = self.unit(*self.size, self.own, merge=merge)
        for side in range(2):
            for at in range(0, self.size[side], 4):
                if at == 0 or rng.random() < 0.4:
                    beside = rng.choice([*choices, None])
                self.put(side, at, -4, beside)
                self.put(side, at, 0, self.own if self.moves_as_one or at == 0 else rng.choice(choices))
        self.before = [self.rng.integers(0, 1 << DEPTH, (self.size[1] >> y, self.size[0] >> x)) for x, y in self.shifts]

    def put(self, side, at, line, vectors):
        x, y = (32 + at, 32 + line) if side == ABOVE else (32 + line, 32 + at)
        unit = self.unit(4, 4, vectors or [None, None], **{} if vectors else {"pred_mode": MODE_INTRA})
        self.neighbours.append(unit)
        self.vectors[side, at, line] = vectors
        mark_area(self.context.coded, SINGLE_TREE, x, y, 4, 4, unit)
        self.context.coded.motion[y // 4 * (SIZE // 4) + x // 4] = unit.motion

    def run(self, hook, *arguments):
        planes = [plane.astype(np.int16) for plane in self.before]
        hook(self.context, self.cu, planes_of(planes), *arguments)
        return planes

    def translated(self, component, side, at, length, line, depth, vectors):
        """Return a strip with its lines as rows, on the left too."""
        area = (32 + at, 32 + line, length, depth) if side == ABOVE else (32 + line, 32 + at, depth, length)
        strip = self.mean(component, area, vectors)
        return strip if side == ABOVE else strip.T

    def overlapped(self, component):
        plane = self.before[component].copy()
        for side, lines in enumerate((plane, plane.T)):
            shift, depth = self.shifts[component][side], min(self.size[1 - side], 8)
            for at in range(0, self.size[side], 4):
                beside = self.vectors[side, at, -4]
                if beside and not (self.moves_as_one and beside == self.own):
                    other = self.translated(component, side, at, 4, 0, depth, beside)
                    part = lines[: len(other), at >> shift : (at + 4) >> shift]
                    part[:] = faded(part, other, self.step)
        return plane

    def offset(self, component):
        x, y = (32 >> shift for shift in self.shifts[component])
        picture, errors = self.planes[1][component][MARGIN:, MARGIN:].astype(int), []
        for side, seen in enumerate((picture[y - 1, x:], picture[y:, x - 1])):
            pieces = [
                self.translated(component, side, at, min(8, self.size[side]), -4, 4, self.vectors[side, at, 0])[-1]
                for at in range(0, self.size[side], 8)
            ]
            predicted = np.concatenate(pieces)
            errors.append(np.convolve(np.pad(seen[: len(predicted)] - predicted, 1, "edge"), [1, 2, 1], "valid"))
        near = with_offsets(self.before[component], [e.clip(-16 * self.step, 16 * self.step) for e in errors], False)
        return with_offsets(near, [e + 2 * e.sum() // len(e) for e in errors], True)


@pytest.mark.parametrize("seed", range(40))
def test_the_overlap_equals_its_reference(seed):
    scene = Bordered(seed)
    assert_planes_equal(scene.run(finish_inter, LUMA | CHROMA), map(scene.overlapped, range(3)))
    assert_planes_equal(scene.run(finish_inter, CHROMA), [scene.before[0], *map(scene.overlapped, (1, 2))])


@pytest.mark.parametrize("seed", range(40))
def test_the_offsets_equal_their_reference(seed):
    scene = Bordered(seed)
    assert_planes_equal(scene.run(expect_residual), map(scene.offset, range(3)))


def test_each_has_its_own_switch_and_gpm_takes_no_offsets():
    def changes(scene):
        results = scene.run(finish_inter, LUMA), scene.run(expect_residual)
        return [not np.array_equal(planes[0], scene.before[0]) for planes in results]

    assert changes(Bordered(1, (32, 32), MERGE_REGULAR, overlap=False)) == [False, True]
    assert changes(Bordered(1, (32, 32), MERGE_REGULAR, offsets=False)) == [True, False]
    assert changes(Bordered(1, (32, 32), MERGE_GPM)) == [True, False]


def test_the_strips_count_as_fetches():
    scene = Bordered(0, (16, 8), MERGE_REGULAR)
    scene.cu = scene.unit(16, 8, [(1, 1), None], merge=MERGE_REGULAR)
    for side, length in enumerate(scene.size):
        for at in range(0, length, 4):
            scene.put(side, at, -4, [(5, 5), (7, 7)] if side == ABOVE else None)
    assert unit_fetches(scene.context, scene.cu) == 23 * 15 + 2 * 23 * 15
    scene.cu.has_residual = True
    assert unit_fetches(scene.context, scene.cu) == 23 * 15 + 2 * 23 * 15 + 23 + 15

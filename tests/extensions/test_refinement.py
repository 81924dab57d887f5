"""Bilateral and template matching in a padded window, against NumPy forms of their specification."""

import random
from itertools import product

import numpy as np
import pytest

from tests.coding.inter.scene import DEPTH, EDGES, MARGIN, SIZE, SUBSAMPLING, Scene, assert_planes_equal
from vcodec.coding.counts.bandwidth import unit_fetches
from vcodec.coding.hooks import refine_motion, replace_predictors, vary_merge_list
from vcodec.coding.neighbours import OWN_CTU, mark_area
from vcodec.coding.setup.extensions import new_extensions
from vcodec.coding.state.blocks import MERGE_REGULAR, MODE_INTRA, SINGLE_TREE, CodingUnit
from vcodec.coding.state.motion import Motion, Mv
from vcodec.config.registry import TOOLS, field_index
from vcodec.jit import Ref, allocate
from vcodec.syntax.extended import ExtensionHeader
from vcodec.tables.interpolation import AFFINE, CHROMA, FILTER_SETS, REGULAR
from vcodec_bench.kernels.cases.biprediction import bilinear, optical_flow, rounded
from vcodec_bench.kernels.cases.padded_windows import PADDINGS, filter_across, filtered, for_matching, padded

CHOICES = TOOLS["windowed_refinement"].parameter_values()
STANDARD = {
    "window": "footprint",
    "padding": "nearest",
    "shape": "square",
    "range": 2,
    "fractions": "parabola",
    "rounding": "off",
}
CROSS = [(0, -1), (-1, 0), (1, 0), (0, 1)]
CORNERS = [(-1, -1), (1, -1), (-1, 1), (1, 1)]


class Refining(Scene):
    """One unit at (32, 32), with a template or for bilateral matching."""

    def __init__(self, seed, template, edges="picture", chroma="4:2:0", **keys):
        super().__init__(seed, edges, chroma)
        self.template, self.rules = template, TOOLS["windowed_refinement"].parameters(**STANDARD | keys)
        tools = {"template_matching": TOOLS["template_matching"].parameters(), "windowed_refinement": self.rules}
        context = self.context
        context.sps.extensions, context.sps.max_num_merge_cand = new_extensions(ExtensionHeader(tools)), 6
        context.pps.dmvr = context.pps.bdof = True
        context.coded.unit_maps[0], self.neighbour = allocate(Ref[CodingUnit], (SIZE // 4) ** 2), CodingUnit()
        self.neighbour.pred_mode = MODE_INTRA
        mark_area(context.coded, SINGLE_TREE, 0, 0, SIZE, SIZE, self.neighbour)

    def place(self, size, anchors):
        self.size, self.anchors = size, anchors
        cu = self.unit(*size, anchors, merge=MERGE_REGULAR)
        cu.extension[field_index("template_matching", "flag")] = self.template
        return cu

    def run(self, cu):
        """Return the refined vectors and the prediction."""
        refine_motion(self.context, cu)
        planes = self.predict(cu)
        motion = cu.motion if self.template else self.context.picture.motion[4 * (SIZE // 8) + 4]
        return [anchor and (motion.mv[lx].x, motion.mv[lx].y) for lx, anchor in enumerate(self.anchors)], planes

    def spans(self, lx, component):
        """Return the first and the last column of the window, and the same for its rows."""
        for axis, size, mv, shift in zip("xy", self.size, self.anchors[lx], self.shifts[component], strict=True):
            taps, rules = (1, 2) if component else (3, 4), self.rules
            before, after = {
                "footprint": taps,
                "strict": taps if mv % (16 << shift) else (0, 0),
                "margin": (getattr(rules, f"margin_{axis}") >> shift,) * 2,
                "point": (getattr(rules, f"point_{axis}") >> shift,) * 2,
                "reach": (rules.range >> shift,) * 2,
                "unbounded": (20, 20),
            }[rules.window]
            first = (32 >> shift) + (mv >> (4 + shift))
            last = first if rules.window == "point" else first + (size >> shift) - 1
            yield first - before - 4 * (self.template and not component), last + after

    def read(self, lx, component, columns, rows):
        (left, right), (top, bottom) = self.spans(lx, component)
        inside = self.fetch(lx, component, np.arange(left, right + 1), np.arange(top, bottom + 1)).astype(np.int64)
        return padded(inside, columns - left, rows - top, self.rules.padding)

    def start(self, lx):
        return np.array(self.anchors[lx]) if self.rules.rounding == "off" else (np.array(self.anchors[lx]) + 8) & -16

    def matching(self, lx, area, offset):
        mv = self.start(lx) + offset
        if self.rules.match_filter == "bilinear":
            axes = (area[axis] + (mv[axis] >> 4) + np.arange(area[2 + axis] + 1) for axis in range(2))
            return bilinear(self.read(lx, 0, *axes), *(mv & 15), DEPTH)
        axes = [area[axis] + (mv[axis] >> 4) + np.arange(-3, area[2 + axis] + 4) for axis in range(2)]
        spans = [np.subtract(span, places[0]) for span, places in zip(self.spans(lx, 0), axes, strict=True)]
        taps = [FILTER_SETS[REGULAR if self.rules.match_filter == "8-tap" else AFFINE][phase] for phase in mv & 15]
        return for_matching(filtered(self.read(lx, 0, *axes), spans, taps, self.rules.padding, DEPTH))

    def search(self, cost_of, centre):
        rules, best, costs = self.rules, (0, 0), {(0, 0): centre}

        def offer(offsets):
            nonlocal best
            for offset in offsets:
                if offset not in costs and max(map(abs, offset)) <= 16 * rules.range:
                    costs[offset] = cost_of(np.array(offset))
                    best = offset if costs[offset] < costs[best] else best

        def around(steps, size):
            return [(best[0] + size * x, best[1] + size * y) for x, y in steps]

        whole = [(x, y) for y, x in product(range(-rules.range, rules.range + 1), repeat=2)]
        if rules.shape == "cross":
            for _ in range(rules.range):
                offer(around(CROSS, 16))
        else:
            offer(around([step for step in whole if rules.shape == "square" or sum(map(abs, step)) <= rules.range], 16))
        for size in {"half": (8,), "quarter": (8, 4), "eighth": (8, 4, 2)}.get(rules.fractions, ()):
            offer(around(CROSS if rules.shape == "cross" else CROSS + CORNERS, size))
        offset = np.array(best)
        if rules.fractions == "parabola" and all(place in costs for place in around(CROSS, 16)):
            up, left, right, down = (costs[place] for place in around(CROSS, 16))
            offset += [int(8 * (a - b) / max(a + b - 2 * costs[best], 1)) for a, b in ((left, right), (up, down))]
        return offset, costs[best]

    def moved(self, lx, offset):
        rounded_start = self.rules.rounding == "keep" or (self.rules.rounding == "conditional" and offset.any())
        return tuple(offset + (self.start(lx) if rounded_start else self.anchors[lx]))

    def match_each_other(self):
        area = (32, 32, *self.size)

        def cost_of(offset):
            return abs(self.matching(0, area, offset) - self.matching(1, area, -offset))[::2].sum()

        offset, cost = np.zeros(2, int), cost_of(np.zeros(2, int))
        cost -= cost >> 2
        if cost >= np.prod(self.size):
            offset, cost = self.search(cost_of, cost)
        return [self.moved(0, offset), self.moved(1, -offset)], cost >= 2 * np.prod(self.size)

    def strips(self, thickness):
        areas = [
            (32, 32 - thickness, min(self.size[0], 64), thickness),
            (32 - thickness, 32, thickness, min(self.size[1], 64)),
        ]
        return [
            (area, self.planes[1][0][MARGIN + area[1] :, MARGIN + area[0] :][: area[3], : area[2]]) for area in areas
        ]

    def match_the_template(self):
        offsets, both = [np.zeros(2, int)] * 2, all(self.anchors)
        for lx in (lx for lx in range(2) if self.anchors[lx]):
            aims = [
                (area, 2 * t - self.matching(1 - lx, area, offsets[1 - lx]) if both else t)
                for area, t in self.strips(4)
            ]

            def cost_of(offset, lx=lx, aims=aims):
                return sum(abs(self.matching(lx, area, offset) - aim).sum() for area, aim in aims)

            offsets[lx] = self.search(cost_of, cost_of(offsets[lx]))[0]
        return [anchor and self.moved(lx, offsets[lx]) for lx, anchor in enumerate(self.anchors)], both

    def template_cost(self):
        used, cost = [lx for lx in range(2) if self.anchors[lx]], 0
        for area, template in self.strips(2):
            total = sum(self.matching(lx, area, np.zeros(2, int)) for lx in used)
            cost += abs((total + len(used) - 1) // len(used) - template).sum()
        return cost

    def final(self, lx, component, mv):
        """Return the 14-bit prediction, with BDOF's border."""
        axes, spans, taps, nearest, bits = [], [], [], [], 5 if component else 4
        for size, part, shift, span in zip(
            self.size, mv, self.shifts[component], self.spans(lx, component), strict=True
        ):
            whole, phase = divmod(part << (bits - 4 - shift), 1 << bits)
            axes.append((32 >> shift) + whole + np.arange(-3, (size >> shift) + 4))
            spans.append((span[0] - axes[-1][0], span[1] - axes[-1][0]))
            taps.append(FILTER_SETS[CHROMA if component else REGULAR][phase])
            nearest.insert(0, slice(2 + (phase >> (bits - 1)), 4 + (phase >> (bits - 1)) + (size >> shift)))
        samples = self.read(lx, component, *axes)
        block = samples[tuple(nearest)] << (14 - DEPTH)
        block[1:-1, 1:-1] = filtered(samples, spans, taps, self.rules.padding, DEPTH)
        return block

    def expected(self):
        vectors, flows = self.match_the_template() if self.template else self.match_each_other()
        blocks = [[self.final(lx, component, mv) for lx, mv in enumerate(vectors) if mv] for component in range(3)]
        planes = [rounded(sum(lists)[1:-1, 1:-1], 13 + len(lists) - DEPTH, DEPTH) for lists in blocks]
        if flows and min(self.size) >= 8 and np.prod(self.size) >= 128:
            planes[0] = optical_flow(*blocks[0], DEPTH)
        return vectors, planes

    def assert_expected(self, size, anchors):
        vectors, planes = self.run(self.place(size, anchors))
        expected_vectors, expected_planes = self.expected()
        assert vectors == expected_vectors
        assert_planes_equal(planes, expected_planes)

    def near_anchors(self):
        """Return vectors close to those at which the three pictures agree; some point at whole samples."""
        anchors = self.rng.integers(-50, 50, (2, 2)) + np.outer([1, -1], [32, 16])
        return [tuple(mv) for mv in np.where(self.rng.random((2, 2)) < 0.25, anchors & -16, anchors).tolist()]


@pytest.mark.parametrize(
    ("padding", "outside", "total"),
    [("nearest", [250, 250], 12230), ("mirror", None, 11720), ("blend", None, 11975), ("depth", [225, 220], 12160)],
)
def test_the_specifications_vector(padding, outside, total):
    samples = padded(np.array([[10, 20, 40, 70, 110, 160, 220, 250]]), np.arange(2, 10), np.zeros(1, int), padding)
    assert outside in (None, samples[0, -2:].tolist())
    assert filter_across(samples, (-2, 5), FILTER_SETS[REGULAR][8], padding).item() == total


@pytest.mark.parametrize("edges", EDGES)
def test_the_standards_rules_give_the_standards_dmvr(edges):
    ours, theirs = Refining(1, False, edges), Scene(1, edges)
    theirs.context.pps.dmvr = theirs.context.pps.bdof = True
    for size in [(8, 16), (16, 8), (64, 32)] * 5:
        cu = ours.place(size, ours.near_anchors() if size[0] == 64 else [ours.vector()] * 2)
        assert_planes_equal(ours.predict(cu), theirs.predict(cu))
        assert ours.context.picture.motion.array.tobytes() == theirs.context.picture.motion.array.tobytes()


@pytest.mark.parametrize("template", [False, True])
@pytest.mark.parametrize("seed", range(60))
def test_random_rules_equal_their_reference(seed, template):
    rng = random.Random(seed)
    keys = {key: rng.choice(values) for key, values in CHOICES.items()} | {"padding": PADDINGS[seed % 5]}
    keys |= {key: rng.choice(CHOICES[key][: rng.choice([20, 144])]) for key in ("point_x", "point_y")}
    scene = Refining(seed, template, rng.choice(EDGES), rng.choice(list(SUBSAMPLING)), **keys)
    anchors, size = scene.near_anchors(), rng.choice([(16, 16), (8, 16), (16, 8)])
    if template and seed % 2:
        anchors[rng.randrange(2)], size = None, rng.choice([(4, 16), (16, 4), (8, 8), (64, 32), (32, 64)])
    scene.assert_expected(size, anchors)


@pytest.mark.parametrize("padding", PADDINGS)
@pytest.mark.parametrize("point", [(0, 0), (2, 30), (40, 1)])
def test_a_large_block_far_past_a_point_window(point, padding):
    keys = {"point_x": point[0], "point_y": point[1], "range": 7, "shape": "cross", "match_filter": "8-tap"}
    scene = Refining(3, True, window="point", padding=padding, **keys)
    scene.assert_expected((128, 128), [scene.near_anchors()[0], None])


@pytest.mark.parametrize("template", [False, True])
@pytest.mark.parametrize("match_filter", CHOICES["match_filter"])
def test_mirror_and_blend_move_the_match_only_with_a_long_filter(match_filter, template):
    def vectors(seed, padding):
        keys = {"window": "margin", "margin_x": 0, "margin_y": 0, "range": 4, "fractions": "eighth"}
        scene = Refining(seed, template, padding=padding, match_filter=match_filter, **keys)
        return scene.run(scene.place((8, 16), scene.near_anchors()))[0]

    for padding in ("mirror", "blend"):
        moves = any(vectors(seed, padding) != vectors(seed, "nearest") for seed in range(20))
        assert moves == (match_filter != "bilinear")


def changes_with_noise_outside(template, seed, **keys):
    """Tell whether the result changes when all outside the bounded windows becomes noise."""
    scene = Refining(
        seed, template, range=4, margin_x=2, margin_y=1, point_x=12, point_y=17, fractions="quarter", **keys
    )
    anchors = scene.near_anchors()
    vectors, planes = scene.run(scene.place((16, 16), anchors))
    if keys["window"] == "unbounded":
        scene.rules = TOOLS["windowed_refinement"].parameters(window="footprint")
    for lx, component in product(range(2), range(3)):
        plane, ((left, right), (top, bottom)) = scene.planes[2 * lx][component], scene.spans(lx, component)
        window = np.s_[MARGIN + top : MARGIN + bottom + 1, MARGIN + left : MARGIN + right + 1]
        noise = scene.rng.integers(0, 1 << DEPTH, plane.shape)
        noise[window] = plane[window]
        plane[:] = noise
    new_vectors, new_planes = scene.run(scene.place((16, 16), anchors))
    return vectors != new_vectors or not all(map(np.array_equal, planes, new_planes))


@pytest.mark.parametrize("template", [False, True])
@pytest.mark.parametrize("padding", PADDINGS)
@pytest.mark.parametrize("window", CHOICES["window"])
@pytest.mark.parametrize("match_filter", CHOICES["match_filter"])
def test_nothing_outside_a_bounded_window_matters(match_filter, window, padding, template):
    keys = {"window": window, "padding": padding, "match_filter": match_filter}
    changes = [changes_with_noise_outside(template, seed, **keys) for seed in range(3)]
    assert any(changes) == (window == "unbounded")


@pytest.mark.parametrize(
    ("size", "figures"),
    [((8, 8), (225, 361, 529, 256)), ((16, 8), (345, 513, 713, 384)), ((16, 16), (529, 729, 961, 576))],
)
def test_worst_case_fetches(size, figures):
    """An 8x8 unit has no DMVR, so its figures come from the window of a template match that has no template."""
    windows = [{}, {"window": "unbounded"}, {"window": "unbounded", "range": 4}, {"window": "margin"}]
    windows += [
        {"window": "unbounded", "match_filter": "8-tap"},
        {"window": "margin", "margin_x": 3, "margin_y": 0},
        {"window": "point", "point_x": 19, "point_y": 10},
    ]
    figures += (figures[1], (size[0] + 6) * size[1], 39 * 21)
    for keys, figure in zip(windows, figures, strict=True):
        scene = Refining(0, size == (8, 8), **keys)
        scene.context.sps.extensions.tools.template_matching.reorder = False
        scene.context.ctu.x = scene.context.ctu.y = 32
        assert unit_fetches(scene.context, scene.place(size, [(5, 7), (3, 9)])) == 2 * figure


def is_near(first, second):
    pairs = list(zip(first, second, strict=True))
    return all(bool(a) == bool(b) and (not a or abs(np.subtract(a, b)).max() < 6) for a, b in pairs)


@pytest.mark.parametrize("size", [(8, 8), (4, 16), (8, 4), (64, 32)])
def test_the_merge_list_holds_the_best_matches_near_and_distant(size):
    scene, candidates = Refining(2, True, window="unbounded"), allocate(Motion, 6)
    pool = [scene.near_anchors() for _ in range(5)]
    pool[0][1], pool[3][0] = None, None
    pool[4] = [(x + 5, y) for x, y in pool[1]]
    pool.insert(2, pool[1])
    if size == (
        8,
        8,
    ):  # the second ring's left neighbour has the true motion, and the first ring's upper one nothing new
        pool.append([(32, 16), (-32, -16)])
        scene.context.ctu.available = OWN_CTU
        distant = [
            scene.unit(8, 8, anchors, index=-1) for anchors in (pool[6], [(pool[0][0][0] + 3, pool[0][0][1]), None])
        ]
        for (x, y), unit in zip(((15, 36), (36, 23)), distant, strict=True):
            mark_area(scene.context.coded, SINGLE_TREE, x, y, 4, 4, unit)
    motions, costs = allocate(Motion, len(pool)), []
    for index, anchors in enumerate(pool):
        cu = scene.place(size, anchors)
        motions[index] = cu.motion
        costs.append(np.inf if index == 2 else scene.template_cost() * (32 + index))
    order = np.argsort(costs, kind="stable")
    for place, index in enumerate(order):
        costs[index] *= 1 + any(is_near(pool[index], pool[better]) for better in order[:place])
    candidates.array[:] = motions.array[:6]
    vary_merge_list(scene.context, cu, candidates)
    assert (candidates.array == motions.array[np.argsort(costs, kind="stable")[:6]]).all()


@pytest.mark.parametrize("seed", range(30))
def test_the_predictors_are_the_best_match_refined_and_the_best_other(seed):
    scene, rng = Refining(seed, True, window="unbounded"), random.Random(seed)
    context, lx, (width, height) = scene.context, seed % 2, rng.choice([(8, 4), (8, 8), (16, 32), (64, 16)])
    places = [(31, 31 + height), (31 + width, 31), (31, 32 + height), (32 + width, 31), (31, 31)]
    motions = [scene.near_anchors() for _ in range(10)]
    for anchors in motions[::3]:
        anchors[rng.randrange(2)] = None
    units = [scene.unit(4, 4, anchors, index=-1) for anchors in motions]
    context.ctu.available, context.history.count = OWN_CTU, seed % 6
    for (x, y), unit in zip(places, units[:5], strict=True):
        mark_area(context.coded, SINGLE_TREE, x, y, 4, 4, unit)
        context.coded.motion[y // 4 * (SIZE // 4) + x // 4] = unit.motion
    for age in range(context.history.count):
        context.history.entries[context.history.count - 1 - age] = units[5 + age].motion

    def cost(mv):
        scene.place((width, height), [mv, None] if lx == 0 else [None, mv])
        return scene.template_cost()

    # The other list's reference lies as far away on the other side. Halves round toward zero.
    vectors = [anchors[lx] or np.negative(anchors[1 - lx]) for anchors in motions[: 5 + context.history.count]]
    quarters = (tuple((np.sign(mv) * ((np.abs(mv) + 1) & -4)).tolist()) for mv in [*vectors, (0, 0)])
    pool = sorted(list(dict.fromkeys(quarters))[:8], key=cost)
    first = pool[0]
    for step in (16, 16, 16, 8, 4):
        for tried in [(first[0] + step * x, first[1] + step * y) for x, y in CROSS]:
            first = tried if cost(tried) < cost(first) - (cost(first) >> 4) else first
    second = next((mv for mv in pool if abs(np.subtract(mv, first)).max() >= 8), pool[0])

    found = allocate(Mv, 2)
    assert replace_predictors(context, scene.place((width, height), motions[1]), lx, 0, found)
    assert [(found[index].x, found[index].y) for index in range(2)] == [first, second]

"""The samples, weights and lists of the CIIP variants, against their definitions."""

from itertools import product

import numpy as np
import pytest

from vcodec.coding.filters.lmcs import build_lmcs
from vcodec.coding.inter.ciip import blend_ciip
from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.neighbours import mark_area
from vcodec.coding.setup.extensions import new_extensions
from vcodec.coding.state.blocks import MERGE_CIIP, MODE_INTER, MODE_INTRA, CodingUnit, Ctu
from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.parameters import PictureParameters, Sequence, Slice
from vcodec.coding.state.picture import Picture
from vcodec.extensions.ciip_variants import Parameters
from vcodec.extensions.ciip_variants.coding import replace_ciip
from vcodec.extensions.ciip_variants.modes import list_modes
from vcodec.extensions.ciip_variants.names import COMBINED, INHERITABLE_WEIGHT, MODE, WEIGHT_IDX
from vcodec.extensions.ciip_variants.parts import filter_inter_part, gather_for_part
from vcodec.extensions.ciip_variants.weights import store_inheritable_weight
from vcodec.jit import Ref, allocate
from vcodec.syntax.extended import ExtensionHeader
from vcodec_bench.kernels.cases.ciip_variants import blend_reference, pdpc_reference

SHAPES = [(8, 8), (16, 4), (4, 16), (32, 16), (16, 32)]
H266 = {"modes": "planar", "signalled": "none", "explicit": False}


class Scene:
    """A 4:2:0 CIIP unit at (64, 64), with random 4x4 units above and left of it."""

    def __init__(self, seed, **parameters):
        self.rng = rng = np.random.default_rng(seed)
        self.width, self.height = SHAPES[seed % len(SHAPES)]
        self.cu = CodingUnit(x=64, y=64, width=self.width, height=self.height, merge=MERGE_CIIP, qp=30)
        self.cu.extension[COMBINED] = 1
        coded, picture, self.units = CodedPicture(map_stride=32), Picture(), {}
        coded.unit_maps[0] = allocate(Ref[CodingUnit], 32 * 32)
        for x, y in {at for along in range(60, 128, 4) for at in ((along, 60), (60, along))}:
            unit = CodingUnit(x=x, y=y, width=4, height=4, pred_mode=int(rng.choice([MODE_INTER, MODE_INTRA])))
            unit.intra_mode = int(rng.choice([0, 1, 20, 55]))
            self.units[(x - 64) // 4, (y - 64) // 4] = unit
            mark_area(coded, 0, x, y, 4, 4, unit)
        for component in range(3):
            picture.planes.samples[component] = rng.integers(1024, size=(256, 256), dtype=np.int16)
            picture.planes.stride[component] = 256
        sps = Sequence(log2_ctb_size=6, bit_depth=10, shift_x=[0, 1, 1], shift_y=[0, 1, 1])
        sps.extensions = new_extensions(ExtensionHeader({"ciip_variants": Parameters(**parameters)}))
        self.context = Context(sps=sps, coded=coded, picture=picture, ctu=Ctu(x=64, y=64, available=27), slice=Slice())
        self.context.pps = PictureParameters(width=128, height=128)

    def edges(self, component, smoothed):
        """The reference samples above and to the left, twice as long as the block."""
        plane, at = self.context.picture.planes.samples[component].array.reshape(256, 256), 64 >> component
        width, height = self.width >> component, self.height >> component
        lines = plane[at - 1, at - 1 : at + 2 * width], plane[at - 1 : at + 2 * height, at - 1]
        if not smoothed:
            return [line[1:].astype(int) for line in lines]
        return [np.append((np.convolve(line, [1, 2, 1], "valid") + 2) >> 2, line[-1]) for line in lines]

    def unit(self, x, y):
        return self.units[x // 4, y // 4]

    def counts(self, x, y, flat=False):
        return int(self.unit(x, y).pred_mode == MODE_INTRA and (not flat or self.unit(x, y).intra_mode < 2))

    def predictions(self):
        """For luma, and chroma unless it is 2 wide: the component, an inter part, the intra part, and the blend."""
        for shift in range(1 + (self.width > 4)):
            width, height, references = self.width >> shift, self.height >> shift, References()
            inter, intra = self.rng.integers(1024, size=(2, height, width), dtype=np.int16)
            gather_references(self.context, self.cu, shift, 64 >> shift, 64 >> shift, width, height, references)
            predict_mode(references, self.cu.extension[MODE], intra, width)
            blend = inter.copy()
            replace_ciip(self.context, self.cu, shift, blend, width)
            yield shift, inter, intra, blend

    def assert_weights(self, weights, rounded=True):
        weights = np.broadcast_to(weights, (self.height, self.width))
        for shift, inter, intra, blend in self.predictions():
            assert np.array_equal(blend, blend_reference(inter, intra, weights[:: 1 + shift, :: 1 + shift], rounded))


def planar_reference(top, left):
    width, height = len(top) // 2, len(left) // 2
    y, x = np.indices((height, width))
    vertical, horizontal = (
        (height - 1 - y) * top[x] + (y + 1) * left[height],
        (width - 1 - x) * left[y] + (x + 1) * top[width],
    )
    return (vertical * width + horizontal * height + width * height) // (2 * width * height)


@pytest.mark.parametrize("seed", range(20))
def test_with_the_standard_choices_it_is_standard_ciip(seed):
    scene = Scene(seed, **H266)
    for component, inter, intra, blend in scene.predictions():
        blend_ciip(scene.context, scene.cu, component, inter, inter.shape[1], intra, inter.shape[1])
        assert np.array_equal(blend, inter)


@pytest.mark.parametrize("probes", ["s1", "s2", "s3", "s4", "s5"])
def test_count_rules(probes):
    for seed, (counted, ladder, outer) in enumerate([*product(("intra", "flat"), ("mild", "steep"), (0, 1))] * 3):
        scene = Scene(seed, probes=probes, counted=counted, ladder=ladder, outer_probes=bool(outer))
        w, h = scene.width, scene.height
        s1, s2, s3 = (
            [(w - 1 + outer, -1), (-1, h - 1 + outer)],
            [(-outer, -1), (-1, -outer)],
            [(w // 2, -1), (-1, h // 2)],
        )
        places = {"s1": s1, "s2": s2, "s3": s3, "s4": s1 + s3, "s5": s1 + s2}[probes]
        count = sum(scene.counts(*place, counted == "flat") for place in places)
        rung = count if len(places) == 2 else (0, 0, 1, 2, 2)[count]
        scene.assert_weights({"mild": (2, 4, 6), "steep": (1, 4, 7)}[ladder][rung])


@pytest.mark.parametrize(
    ("size", "ladder"), [(4, "mild"), (4, "steep"), (8, "mild"), (16, "mild"), (32, "mild"), (8, "steepest")]
)
def test_subblocks_probe_the_border(size, ladder):
    for seed in range(10):
        scene = Scene(seed, subblocks=size, ladder=ladder)
        above = [scene.counts(min(x | size - 1, scene.width - 1), -1) for x in range(scene.width)]
        left = [scene.counts(-1, min(y | size - 1, scene.height - 1)) for y in range(scene.height)]
        rungs = {"mild": (2, 4, 6), "steep": (1, 4, 7), "steepest": (0.5, 4, 7.5)}[ladder]
        scene.assert_weights(np.array(rungs)[np.add.outer(left, above)])


@pytest.mark.parametrize(
    ("probes", "outer", "offset"),
    [("s1", True, 8), ("s2", False, 0), ("s2", True, -1), ("s3", False, 4), ("s4", False, 7)],
)
def test_subblocks_take_other_probes(probes, outer, offset):
    for seed in (0, 3, 4, 8, 9):
        scene = Scene(seed, subblocks=8, probes=probes, outer_probes=outer)
        above = [scene.counts((x & -8) + offset, -1) for x in range(scene.width)]
        left = [scene.counts(-1, (y & -8) + offset) for y in range(scene.height)]
        scene.assert_weights(2 + 2 * np.add.outer(left, above))


@pytest.mark.parametrize(
    ("smoothing", "least", "shapes"),
    [
        ("area", 64, SHAPES),
        ("area", 128, [(32, 16), (16, 32)]),
        ("width", 16, [(16, 4), (32, 16), (16, 32)]),
        ("height", 32, [(16, 32)]),
        ("always", 1024, SHAPES),
        ("never", 8, []),
    ],
)
def test_when_references_are_smoothed(smoothing, least, shapes):
    for seed, shape in enumerate(SHAPES):
        scene = Scene(seed, smoothing=smoothing, smoothing_from=least, pdpc="none", rule="constant")
        for component, inter, _, blend in scene.predictions():
            edges = scene.edges(component, shape in shapes and (component == 0 or smoothing == "always"))
            assert np.array_equal(blend, blend_reference(inter, planar_reference(*edges), 4))


def test_always_smooths_for_a_mode_that_h266_does_not():
    scene = Scene(0, smoothing="always", pdpc="none", ramp="none", rule="constant")
    scene.cu.extension[MODE] = 50
    for component, inter, _, blend in scene.predictions():
        assert np.array_equal(blend, blend_reference(inter, scene.edges(component, True)[0][: inter.shape[1]], 4))


@pytest.mark.parametrize("pdpc", ["intra", "inter", "both", "none"])
def test_pdpc_acts_on_the_parts_named(pdpc):
    for seed in range(len(SHAPES)):
        scene = Scene(seed, pdpc=pdpc, rule="constant")
        for component, inter, _, blend in scene.predictions():
            edges = scene.edges(component, component == 0)
            parts = {"inter": inter, "intra": planar_reference(*edges)}
            for name, part in parts.items():
                if pdpc in (name, "both") and len(part) >= 4:
                    parts[name] = pdpc_reference(part, *edges)
            assert np.array_equal(blend, blend_reference(parts["inter"], parts["intra"], 4))


def test_an_inter_part_without_luma_mapping_is_filtered_with_unmapped_references():
    scene, references = Scene(3, pdpc="inter"), References()
    scene.context.slice.lmcs_used, scene.context.pps.lmcs = True, build_lmcs([32] * 8 + [95] * 8, 0, 10)
    inter = scene.rng.integers(1024, size=(scene.height, scene.width), dtype=np.int16)
    wanted = pdpc_reference(inter, *(scene.context.pps.lmcs.inverse.array[line] for line in scene.edges(0, True)))
    gather_for_part(scene.context, scene.cu, 0, references)
    filter_inter_part(scene.context, references, inter, scene.width, True)
    assert np.array_equal(inter, wanted)


@pytest.mark.parametrize(
    ("parameters", "seed", "combined"),
    [
        ({"components": "luma"}, 0, [0]),
        ({"components": "chroma"}, 0, [1]),
        ({"chroma_min_area": 32}, 0, [0]),
        ({"chroma_min_area": 128}, 3, [0, 1]),
        ({"chroma_max_area": 64}, 3, [0]),
        ({"chroma_max_area": 64}, 0, [0, 1]),
    ],
)
def test_a_component_that_is_left_out_keeps_its_inter_part(parameters, seed, combined):
    for component, inter, intra, blend in Scene(seed, rule="constant", **parameters).predictions():
        assert np.array_equal(blend, blend_reference(inter, intra, 4 * (component in combined)))


@pytest.mark.parametrize(("motion", "with_two_lists", "with_one"), [("uni", 0, 4), ("bi", 4, 0)])
def test_other_motion_keeps_its_inter_part(motion, with_two_lists, with_one):
    scene = Scene(0, rule="constant", motion=motion)
    scene.assert_weights(with_two_lists)
    scene.cu.motion.ref_idx[1] = -1
    scene.assert_weights(with_one)


@pytest.mark.parametrize(("ramp", "bands"), [("four", (6, 5, 3, 2)), ("two", (6, 2)), ("two_mild", (5, 3))])
def test_ramps_fall_away_from_the_reference_samples(ramp, bands):
    for seed in range(5):
        scene = Scene(seed, ramp=ramp, rounding=False)
        scene.cu.extension[MODE] = 18
        scene.assert_weights(np.repeat(bands, scene.width // len(bands)), rounded=False)
        scene.cu.extension[MODE] = 50
        scene.assert_weights(np.repeat(bands, scene.height // len(bands))[:, None], rounded=False)


@pytest.mark.parametrize(
    ("name", "weights"), [("a", (3, 4, 5, -2, 10)), ("b", (3, 4, 5, 6, 2)), ("c", (1, 3, 4, 5, 6, 2, 7))]
)
def test_signalled_weights(name, weights):
    for index, weight in enumerate(weights):
        scene = Scene(index, signalled=name, subblocks=4)
        scene.cu.extension[WEIGHT_IDX], scene.cu.extension[MODE] = index + 1, 50
        scene.assert_weights(weight)


def test_lookup_rules():
    for seed, falling, rising in ((0, 3, 2), (1, 2, 3), (3, 1, 5)):
        Scene(seed, rule="constant").assert_weights(4)
        Scene(seed, rule="size_falling").assert_weights(falling)
        Scene(seed, rule="size_rising").assert_weights(rising)
    for qp, weight in ((0, 6), (26, 6), (27, 5), (31, 5), (32, 3), (36, 3), (37, 2), (63, 2)):
        scene = Scene(qp, rule="qp")
        scene.cu.qp = qp
        scene.assert_weights(weight)
    for ladder, (low, high) in (("mild", (3, 5)), ("steep", (2, 6))):
        scene = Scene(0, rule="direction", ladder=ladder)
        scene.assert_weights(low)
        scene.cu.motion.ref_idx[1] = -1
        scene.assert_weights(high)
        scene = Scene(0, rule="mode", ladder=ladder, ramp="none")
        scene.assert_weights(high)
        scene.cu.extension[MODE] = 18
        scene.assert_weights(low)


def test_a_weight_is_inherited_from_two_combined_neighbours():
    scene = Scene(0, rule="inherited")
    for unit, weight in ((scene.unit(-1, 7), 3), (scene.unit(7, -1), 6)):
        unit.pred_mode, unit.extension[INHERITABLE_WEIGHT] = MODE_INTER, weight
    scene.assert_weights(5)
    store_inheritable_weight(scene.context, scene.cu)
    assert scene.cu.extension[INHERITABLE_WEIGHT] == 5
    scene.unit(7, -1).pred_mode = MODE_INTRA
    scene.assert_weights(4)


@pytest.mark.parametrize(
    ("parameters", "left", "above", "wanted"),
    [
        ({"modes": "dc"}, 20, 55, [1]),
        ({"modes": "angle", "angle": 43}, 20, 55, [43]),
        ({"modes": "set2_0"}, 20, 55, [0, 1]),
        ({"modes": "set2_1"}, 20, 55, [0, 50]),
        ({"modes": "set2_2"}, 20, 55, [50, 18]),
        ({"modes": "set4_2"}, 20, 55, [0, 1, 50, 18]),
        ({"modes": "set4_3"}, 20, 55, [0, 50, 18, 34]),
        ({"modes": "set4_4"}, 20, 55, [50, 18, 34, 66]),
        ({"modes": "three", "planar_first": False}, 1, 1, [0, 1, 50, 18]),
        ({"modes": "three", "planar_first": False}, 20, 21, [18, 0, 1, 50]),
        ({"modes": "three", "planar_first": False}, 55, 1, [50, 1, 0, 18]),
        ({"modes": "three", "planar_first": False}, 20, 0, [18, 0, 1, 50]),
        ({"modes": "three", "planar_first": False}, 1, 0, [1, 0, 50, 18]),
        ({"modes": "three", "planar_first": False, "shaped_list": True}, 20, 0, [50, 0, 1, 18]),
        ({"modes": "six", "planar_first": False}, 1, 1, [1, 0, 50, 18, 46, 54]),
        ({"modes": "six", "planar_first": False}, 40, 40, [40, 0, 1, 39, 41, 38]),
        ({"modes": "six", "planar_first": False}, 20, 55, [20, 55, 0, 1, 54, 56]),
        ({"modes": "six", "planar_first": False}, 2, 66, [2, 66, 0, 1, 64, 4]),
        ({"modes": "six", "planar_first": False}, 1, 40, [1, 40, 0, 39, 41, 38]),
        ({"modes": "three"}, 0, 0, [0, 1, 50, 18]),
        ({"modes": "three"}, 34, 35, [0, 18, 50, 1]),
        ({"modes": "three", "shaped_list": True}, 20, 0, [0, 50, 1, 18]),
        ({"modes": "six"}, 0, 1, [0, 1, 50, 18, 46, 54]),
        ({"modes": "six"}, 2, 2, [0, 2, 1, 65, 3, 64]),
        ({"modes": "six"}, 20, 55, [0, 20, 55, 1, 54, 56]),
        ({"modes": "six"}, 31, 30, [0, 31, 30, 1, 29, 33]),
    ],
)
def test_mode_lists(parameters, left, above, wanted):
    scene, modes = Scene(3, **parameters), np.zeros(6, np.int8)
    for unit, mode in ((scene.unit(-1, scene.height - 1), left), (scene.unit(scene.width - 1, -1), above)):
        unit.pred_mode, unit.intra_mode = MODE_INTRA, mode
    assert modes[: list_modes(scene.context, scene.cu, modes)].tolist() == wanted

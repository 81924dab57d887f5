"""IPF and IPS, as the hooks apply them to a block, against NumPy forms of their specification."""

from itertools import product

import numpy as np
import pytest

from vcodec.coding.intra.predict import predict_extended_mode, predict_mode
from vcodec.coding.intra.references import References
from vcodec.coding.setup.extensions import new_extensions
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.parameters import Sequence
from vcodec.config.registry import TOOLS, field_index
from vcodec.extensions.ips.filters import GROUPS
from vcodec.syntax.extended import ExtensionHeader
from vcodec.tables.intra import ANGLES
from vcodec_bench.kernels.cases.intra_filters import Edges, eight_tap_sums, ipf, ips, ips_terms

SIDES = (4, 8, 16, 32, 64)
LUMA_SIZES = list(product(SIDES, SIDES))
CHROMA_SIZES = [(8, 2), (16, 2), (32, 2), (4, 4), (8, 32)]
CORNER = 64  # where the lines of `References` start


class Block:
    """A block with the given tools on, whose references are set by hand."""

    def __init__(self, bit_depth, component=0, **tools):
        self.bit_depth, self.component = bit_depth, component
        self.tools = {name: TOOLS[name].parameters(channels="each", **keys) for name, keys in tools.items()}
        self.context = Context(
            sps=Sequence(bit_depth=bit_depth, extensions=new_extensions(ExtensionHeader(self.tools)))
        )
        self.cu = CodingUnit()
        for name in tools:
            self.cu.extension[field_index(name, "luma") + component] = 1

    def surround(self, width, height, corner, top, left):
        self.shape, self.edges = (height, width), Edges(corner, np.array(top), np.array(left))
        luma, aspect = self.component == 0, width.bit_length() - height.bit_length()
        self.references = References(
            width=width,
            height=height,
            aspect=aspect,
            bit_depth=self.bit_depth,
            luma=luma,
            plain_luma=luma,
            pdpc=height >= 4,
        )
        for index, line in enumerate((top, left)):
            self.references.lines[index].array[CORNER:] = np.pad([corner, *line], (0, 255 - len(line)), "edge")

    def randomise(self, rng, width, height):
        samples = rng.integers(-200, (1 << self.bit_depth) + 200, 1 + 2 * (width + height)).clip(
            0, (1 << self.bit_depth) - 1
        )
        self.surround(width, height, samples[0], samples[1 : 1 + 2 * width], samples[1 + 2 * width :])

    def predict(self, mode):
        out = np.zeros(self.shape, np.int16)
        predict_extended_mode(self.context, self.cu, self.component, self.references, mode, out, self.shape[1])
        return out

    def ordinary(self, mode, pdpc):
        out, usual = np.zeros(self.shape, np.int16), self.references.pdpc
        self.references.pdpc = pdpc
        predict_mode(self.references, mode, out, self.shape[1])
        self.references.pdpc = usual
        return out.astype(np.int64)

    def expected(self, mode):
        smoothing, pdpc = self.tools.get("ips"), self.shape[0] >= 4 and all(tool.pdpc for tool in self.tools.values())
        mode_class, angle = direction(mode, *self.shape)
        eight_taps = smoothing and smoothing.pipeline != "p1" and mode > 1
        if not eight_taps:
            samples = self.ordinary(mode, pdpc)
        elif mode_class == "vertical":
            samples = self.downwards(self.shape, self.edges, angle, pdpc)
        else:
            samples = self.downwards(self.shape[::-1], self.edges.turned(), angle, pdpc).T
        if "ipf" in self.tools:
            samples = ipf(samples, self.edges, mode_class, self.bit_depth)
        if smoothing and not (eight_taps and smoothing.pipeline == "p3"):
            samples = ips(samples, self.edges, smoothing.weights, smoothing.border, smoothing.padding)
        return samples

    def downwards(self, shape, edges, angle, pdpc):
        tool, highest = self.tools["ips"], (1 << self.bit_depth) - 1
        fixed = {name: (group, group) for group, name in enumerate(("i", "ii", "iii", "iv"))}
        sums, s = eight_tap_sums(
            shape, edges, angle, fixed.get(tool.filters, (1, 0) if np.prod(shape) > 64 else (2, 1))
        )
        if tool.pipeline == "p3":
            pull, wc = ips_terms(shape, edges, tool.weights, tool.border, tool.padding)
            return ((wc * sums + (pull << s) + (1 << (s + 7))) >> (s + 8)).clip(0, highest)
        samples = ((sums + (1 << (s - 1))) >> s).clip(0, highest)
        return with_pdpc(samples, edges, angle).clip(0, highest) if pdpc else samples


def direction(mode, height, width):
    """Return a mode's class and its intraPredAngle, after the wide-angle mapping."""
    if mode < 2:
        return "non-angular", 0
    ratio = abs(width.bit_length() - height.bit_length())
    if width > height and mode < (8 + 2 * ratio if ratio > 1 else 8):
        mode += 65
    elif height > width and mode > (60 - 2 * ratio if ratio > 1 else 60):
        mode -= 67
    steps = mode - 50 if mode >= 34 else 18 - mode - 2 * (mode < 0)
    return "vertical" if mode >= 34 else "horizontal", int(np.sign(steps)) * ANGLES[abs(steps)]


def with_pdpc(samples, edges, angle):
    height, (y, x) = len(samples), np.indices(samples.shape)
    if angle == 0:
        scale, difference = int(np.log2(samples.size) - 2) >> 2, edges.left[y] - edges.corner
    else:
        inverse = round(512 * 32 / abs(angle))
        scale = min(2, int(np.log2(height)) - int(np.log2(3 * inverse - 2)) + 8)
        difference = edges.left[(y + (((x + 1) * inverse + 256) >> 9)).clip(0, 2 * height - 1)] - samples
    if angle < 0 or scale < 0:
        return samples
    return samples + (((32 >> np.minimum((x << 1) >> scale, 31)) * difference + 32) >> 6)


@pytest.mark.parametrize(
    ("tools", "expected"),
    [
        ({"ips": {"weights": "a"}}, [99, 103, 116, 83, 75]),
        ({"ips": {"weights": "b"}}, [99, 103, 117, 82, 66]),
        ({"ips": {"weights": "c"}}, [100, 102, 118, 79, 68]),
        ({"ipf": {}}, [97, 91, 110, 79, 62]),
    ],
)
def test_check_vectors(tools, expected):
    literal = {"ips": {"pdpc": False, "pipeline": "p1", "padding": "clamp", "border": 2}, "ipf": {"pdpc": False}}
    block = Block(8, **{name: keys | literal[name] for name, keys in tools.items()})
    top, left = [100, 104, 120, 90, 80, 140, 150, 60], [96, 70, 75, 110, 130, 128, 50, 200]
    block.surround(8, 8, 0, top + [0] * 8, left + [0] * 8)
    for samples in (block.predict(50), block.expected(50)):
        assert samples[(0, 1, 2, 1, 7), (0, 1, 2, 4, 7)].tolist() == expected


def test_filters_sum_to_one_and_centre_on_their_phase():
    taps = np.array(GROUPS)
    assert (taps.sum(2).T == [1024, 1024, 512, 1024]).all()
    assert abs(taps @ np.arange(8) / taps.sum(2) - 3 - np.arange(32) / 32).max() < 0.04


def assert_every_size_and_mode(block, seed):
    rng = np.random.default_rng(seed)
    for width, height in CHROMA_SIZES if block.component else LUMA_SIZES:
        block.randomise(rng, width, height)
        for mode in range(67):
            assert np.array_equal(block.predict(mode), block.expected(mode)), (width, height, mode)


@pytest.mark.parametrize(
    ("bit_depth", "pdpc", "component"), [(8, False, 0), (10, True, 0), (8, True, 1), (10, False, 2)]
)
def test_ipf(bit_depth, pdpc, component):
    assert_every_size_and_mode(Block(bit_depth, component, ipf={"pdpc": pdpc}), bit_depth)


@pytest.mark.parametrize("bit_depth", [8, 10])
@pytest.mark.parametrize("weights", ["a", "b", "c"])
@pytest.mark.parametrize("pipeline", ["p1", "p2", "p3"])
def test_ips(pipeline, weights, bit_depth):
    keys = {"pipeline": pipeline, "weights": weights, "pdpc": (bit_depth == 8) == (weights == "b")}
    assert_every_size_and_mode(Block(bit_depth, ips=keys), bit_depth)


@pytest.mark.parametrize("seed", range(24))
def test_random_variants_of_ips_with_and_without_ipf(seed):
    rng, choices = np.random.default_rng(seed), TOOLS["ips"].parameter_values()
    keys = {
        key: choices[key][rng.integers(len(choices[key]))]
        for key in ("pipeline", "filters", "weights", "border", "padding", "pdpc")
    }
    other = {"ipf": {"pdpc": bool(seed & 2)}} if seed & 1 else {}
    block = Block(8 + seed % 3, seed % 3, **other, ips=keys | {"with_ipf": "independent"})
    for width, height in rng.choice(CHROMA_SIZES if block.component else LUMA_SIZES, 4).tolist():
        block.randomise(rng, width, height)
        for mode in range(67):
            assert np.array_equal(block.predict(mode), block.expected(mode)), (keys, width, height, mode)

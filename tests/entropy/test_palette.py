import numpy as np
import pytest

from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, SINGLE_TREE, CodingUnit, Ctu
from vcodec.coding.state.palette import INDICES, LENGTH
from vcodec.coding.state.parameters import PictureParameters, Sequence, Slice
from vcodec.entropy.cabac import READ, WRITE, end_substream, initialise_models, start_substream
from vcodec.entropy.coder import SliceCoder
from vcodec.entropy.faults import BAD_PALETTE
from vcodec.entropy.palette import code_palette

WIDTH, HEIGHT = 16, 8


def new_coder(mode, data, levels):
    coder = SliceCoder()
    coder.context.sps, coder.context.pps = Sequence(bit_depth=10, component_count=3), PictureParameters()
    coder.context.slice, coder.context.ctu = Slice(dual_tree=True), Ctu(levels=levels)
    coder.cabac.mode, coder.cabac.data, coder.cabac.size = mode, data, len(data) - 16
    initialise_models(coder.cabac.models, 0, 30)
    start_substream(coder.cabac)
    return coder


def random_palette(rng, components, capacity):
    """The data of a 4:4:4 unit. Its colours come from a small stock, so that the predictor has many of them."""
    size = int(rng.integers(capacity + 1))
    escapes = int(not size or rng.integers(2))
    indices = rng.integers(size + escapes, size=(HEIGHT // 2, WIDTH // 4)).repeat(2, 0).repeat(4, 1).ravel()
    indices[rng.integers(len(indices), size=9)] = rng.integers(size + escapes, size=9)
    parts, stock = (
        [[size, escapes, int(size + escapes > 1 and rng.integers(2)), 0], indices],
        rng.permutation(40)[:size],
    )
    for component in range(components):
        parts += [
            np.pad(stock * 20 + component, (0, capacity - size)),
            rng.integers(2048, size=len(indices)) * (indices == size),
        ]
    data = np.concatenate(parts).astype(np.int16)
    data[LENGTH] = len(data)
    return data


@pytest.mark.parametrize(
    ("tree", "components", "capacity"), [(SINGLE_TREE, 3, 31), (LUMA_TREE, 1, 15), (CHROMA_TREE, 2, 15)]
)
def test_what_is_written_is_read(tree, components, capacity):
    rng, data = np.random.default_rng(tree), np.zeros(1 << 16, np.uint8)
    palettes = [random_palette(rng, components, capacity) for _ in range(40)]
    writer = new_coder(WRITE, data, None)
    for palette in palettes:
        code_palette(writer, CodingUnit(width=WIDTH, height=HEIGHT, tree=tree, palette=palette.copy()))
    end_substream(writer.cabac)
    levels = np.ones(sum(map(len, palettes)), np.int16)
    reader = new_coder(READ, data, levels)
    for _ in palettes:
        code_palette(reader, CodingUnit(width=WIDTH, height=HEIGHT, tree=tree))
    assert (writer.cabac.error, reader.cabac.error) == (0, 0)
    assert np.array_equal(levels, np.concatenate(palettes))


def test_noise_gives_errors_and_indices_in_range():
    rng, errors = np.random.default_rng(0), set()
    for _ in range(50):
        levels = np.zeros(1024, np.int16)
        reader = new_coder(READ, rng.integers(256, size=4096, dtype=np.uint8), levels)
        code_palette(reader, CodingUnit(width=WIDTH, height=HEIGHT))
        errors.add(reader.cabac.error)
        assert levels[INDICES : INDICES + WIDTH * HEIGHT].max() <= levels[0] <= 31
    assert errors == {0, BAD_PALETTE}

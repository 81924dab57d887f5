"""Statistics and exact errors of the luma and chroma diamond filters, over the CTUs from `start` to `end`."""

from vcodec.coding.filters.bands import TILE_STRIDE
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import ALF_CLASSES, AlfFilters, AlfLumaSet
from vcodec.coding.state.picture import Planes, Y
from vcodec.dsp.alf.classify import CLASS_STRIDE, classify
from vcodec.dsp.alf.diamond import CHROMA_TAPS, LUMA_TAPS, filter_luma
from vcodec.dsp.lanes import LANES
from vcodec.encoder.filters.alf.blocks import PARTS, Block, block_error, filter_chroma_block, load_block, within
from vcodec.encoder.filters.alf.covariance import FEATURE_STRIDE, MOST_FEATURES, Batch, advance, flush, sum_index
from vcodec.jit import Int8, Int16, Ptr, Ref, Uint8, clip, inline, kernel, local, table
from vcodec.jit.simd import load, shuffle, store
from vcodec.tables.alf import CLIP_SHIFTS, ORIENTATIONS

_LUMA_COUNT, _CHROMA_COUNT = len(LUMA_TAPS), len(CHROMA_TAPS)
_TAPS = table(Int8, LUMA_TAPS + CHROMA_TAPS)
_CLIP_SHIFTS = table(Int8, CLIP_SHIFTS)
_FEATURE_OF = table(
    Int8, [[0, *(1 + _LUMA_COUNT * level + tap for level in range(4) for tap in taps)] for taps in ORIENTATIONS]
)
"""For each transposeIdx of a luma block, the feature that each feature of its untransposed taps belongs to."""


@kernel
def _line_features(features: Ptr[Int16], step: int, block: Block, x: int, y: int, luma: bool, levels: int) -> None:
    """Write each feature of `LANES` samples, `step` apart.

    The lines next to a virtual boundary, where the filter is weakened, count as zeros.
    """
    at = block.samples + (y * TILE_STRIDE + x)
    room = min(y - block.first, block.end - 1 - y)
    centre = load(at, 0, LANES)
    width = block.width if room else 0
    count = _LUMA_COUNT if luma else _CHROMA_COUNT
    store(features, 0, within(load(block.source, y * block.source_stride + x, LANES) - centre, x, width))
    for tap in range(count):
        place = _TAPS[tap if luma else _LUMA_COUNT + tap]
        offset = min(place[1], room) * TILE_STRIDE + place[0]
        a, b = within(load(at, offset, LANES) - centre, x, width), within(load(at, -offset, LANES) - centre, x, width)
        store(features, (1 + tap) * step, a + b)
        for level in range(1, levels):
            limit = (block.peak + 1) >> _CLIP_SHIFTS[level]
            store(features, (1 + level * count + tap) * step, clip(a, -limit, limit) + clip(b, -limit, limit))


def _block_by_block(lane: int, lanes: int) -> int:
    """Shuffle four lines of samples so that the 16 of each 4x4 block lie together."""
    return lane // 4 % 4 * (lanes // 4) + lane // 16 * 4 + lane % 4


@inline
def _classify(classes: Ptr[Uint8], block: Block, bit_depth: int) -> None:
    classify(classes, block.samples, TILE_STRIDE, block.width, block.height, block.first, block.end, bit_depth)


@kernel
def _add_luma_block(sums: Ptr[int], batches: Ptr[Batch], block: Block, classes: Ptr[Uint8], levels: int) -> None:
    """Add the features of each 4x4 block to the batch of its class (filtIdx)."""
    count = 1 + _LUMA_COUNT * levels
    features = local(Int16, MOST_FEATURES * 4 * LANES)
    for y in range(0, block.height, 4):
        for x in range(0, block.width, LANES):
            for line in range(4):
                _line_features(features + line * LANES, 4 * LANES, block, x, y + line, True, levels)
            for i in range(count):
                lines = load(features, i * 4 * LANES, 4 * LANES)
                store(features, i * 4 * LANES, shuffle(lines, lines, _block_by_block, 4 * LANES))
            for column in range(0, min(LANES, block.width - x), 4):
                found = classes[(y * CLASS_STRIDE + x + column) >> 2]
                batch = batches[found >> 2]
                feature_of = _FEATURE_OF[found & 3]
                target = batch.values + batch.count
                for i in range(count):
                    store(target, feature_of[i] * FEATURE_STRIDE, load(features, 4 * (i * LANES + column), 16))
                advance(sums + (found >> 2) * sum_index(count, 0), batch, count, 16)


@kernel
def gather_luma(
    sums: Ptr[int], coded: CodedPicture, source: Planes, chosen: Ptr[bool], levels: int, start: int, end: int
) -> None:
    """Add the statistics of the chosen CTUs to the sums of each class, for `levels` clipping levels."""
    block = local(Block)
    batches = local(Batch, ALF_CLASSES)
    classes = local(Uint8, 32 * CLASS_STRIDE)
    for index in range(ALF_CLASSES):
        batches[index].count = 0
    for address in range(start, end):
        for part in range(PARTS):
            if chosen[address] and load_block(block, coded, source, Y, address, part):
                _classify(classes, block, coded.sps.bit_depth)
                _add_luma_block(sums, batches, block, classes, levels)
    count = 1 + _LUMA_COUNT * levels
    for index in range(ALF_CLASSES):
        flush(sums + index * sum_index(count, 0), batches[index], count)


@kernel
def gather_chroma(
    sums: Ptr[int], coded: CodedPicture, source: Planes, component: int, levels: int, start: int, end: int
) -> None:
    """Add the statistics of each CTU to its own row of `sums`."""
    block = local(Block)
    batch = local(Batch)
    count = 1 + _CHROMA_COUNT * levels
    batch.count = 0
    for address in range(start, end):
        own = sums + address * sum_index(count, 0)
        for part in range(PARTS):
            for y in range(block.height if load_block(block, coded, source, component, address, part) else 0):
                for x in range(0, block.width, LANES):
                    _line_features(batch.values + batch.count, FEATURE_STRIDE, block, x, y, False, levels)
                    advance(own, batch, count, LANES)
        flush(own, batch, count)


@inline
def _luma_error(block: Block, classes: Ptr[Uint8], luma: AlfLumaSet) -> int:
    width, height = block.width, block.height
    first, end = block.first, block.end
    output = block.output
    samples = block.samples
    filter_luma(
        output,
        TILE_STRIDE,
        samples,
        TILE_STRIDE,
        width,
        height,
        first,
        end,
        classes,
        luma.filters,
        luma.clips,
        block.peak,
    )
    return block_error(block, output)


@kernel
def measure_luma(
    changes: Ptr[int],
    coded: CodedPicture,
    source: Planes,
    sets: Ptr[Ref[AlfLumaSet]],
    count: int,
    sampled: bool,
    start: int,
    end: int,
) -> None:
    """Add to `changes[CTU][set]` what each of `count` filter sets does to the squared error.

    If `sampled`, only the top eighth of each CTU is measured.
    """
    block = local(Block)
    classes = local(Uint8, 32 * CLASS_STRIDE)
    for address in range(start, end):
        for part in range(1 if sampled else PARTS):
            if load_block(block, coded, source, Y, address, part):
                if sampled:
                    block.height = min(block.height, 1 << (coded.sps.log2_ctb_size - 3))
                _classify(classes, block, coded.sps.bit_depth)
                before = block_error(block, block.samples)
                for i in range(count):
                    changes[address * count + i] += _luma_error(block, classes, sets[i]) - before


@kernel
def measure_chroma(
    changes: Ptr[int], coded: CodedPicture, source: Planes, component: int, aps: AlfFilters, start: int, end: int
) -> None:
    """Add to `changes[CTU][alternative]` what each chroma filter of an APS does to the squared error."""
    block = local(Block)
    for address in range(start, end):
        for part in range(PARTS):
            if load_block(block, coded, source, component, address, part):
                before = block_error(block, block.samples)
                for i in range(aps.chroma_count):
                    filter_chroma_block(block, aps.chroma[i], aps.chroma_clips)
                    changes[address * aps.chroma_count + i] += block_error(block, block.output) - before

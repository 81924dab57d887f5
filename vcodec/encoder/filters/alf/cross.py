"""Statistics and exact errors of the cross-component filter (CC-ALF), on top of the CTUs' chroma ALF."""

from vcodec.coding.filters.bands import TILE_STRIDE
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import AlfFilters
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.dsp.alf.cross import CROSS_TAPS, add_cross_component, cross_reach
from vcodec.dsp.block import copy_block
from vcodec.dsp.lanes import LANES
from vcodec.encoder.filters.alf.blocks import PARTS, Block, filter_chroma_block, load_block, squared_error, within
from vcodec.encoder.filters.alf.covariance import FEATURE_STRIDE, Batch, advance, flush, sum_index
from vcodec.jit import Int8, Int16, Ptr, Sample, inline, kernel, local, table
from vcodec.jit.simd import Vec, evens, load, store

_TAP_COUNT = len(CROSS_TAPS)
_TAPS = table(Int8, CROSS_TAPS)


@kernel
def _load_chroma(
    chroma: Ptr[Sample], coded: CodedPicture, source: Planes, component: int, address: int, aps: AlfFilters
) -> None:
    """Write a CTU's chroma, after its own adaptive filter, to a tile's worth of samples."""
    block = local(Block)
    ctu = coded.ctus[address]
    for part in range(PARTS):
        if load_block(block, coded, source, component, address, part):
            samples = block.samples
            if ctu.filters.alf[component]:
                filter_chroma_block(block, aps.chroma[ctu.filters.alf_choice[component]], aps.chroma_clips)
                samples = block.output
            target = chroma + (block.top - (ctu.y >> coded.sps.shift_y[component])) * TILE_STRIDE
            copy_block(target, TILE_STRIDE, samples, TILE_STRIDE, block.width, block.height)


@inline
def _collocated_luma(luma: Ptr[Sample], offset: int, shift_x: int) -> Vec:
    return evens(load(luma, offset, 2 * LANES)) if shift_x else load(luma, offset, LANES)


@kernel
def _add_features(
    sums: Ptr[int],
    batch: Batch,
    luma: Block,
    chroma: Ptr[Sample],
    source: Ptr[Sample],
    stride: int,
    shift_x: int,
    shift_y: int,
) -> None:
    width = luma.width >> shift_x
    for y in range(0 if shift_y else max(0, luma.first + 2), luma.height >> shift_y):
        one, two = cross_reach(y << shift_y, luma.first, luma.end)
        for x in range(0, width, LANES):
            at = luma.samples + ((y << shift_y) * TILE_STRIDE + (x << shift_x))
            features = batch.values + batch.count
            errors = load(source, y * stride + x, LANES) - load(chroma, y * TILE_STRIDE + x, LANES)
            store(features, 0, within(errors, x, width))
            centre = _collocated_luma(at, 0, shift_x)
            for tap in range(_TAP_COUNT):
                line = two if _TAPS[tap][1] == 2 else one * _TAPS[tap][1]
                values = _collocated_luma(at, line * TILE_STRIDE + _TAPS[tap][0], shift_x) - centre
                store(features, (1 + tap) * FEATURE_STRIDE, within(values, x, width))
            advance(sums, batch, 1 + _TAP_COUNT, LANES)


@kernel
def gather_cross(
    sums: Ptr[int], coded: CodedPicture, source: Planes, component: int, chroma_aps: AlfFilters, start: int, end: int
) -> None:
    """Add the statistics of each CTU from `start` to `end` to its own row of `sums`."""
    luma = local(Block)
    batch = local(Batch)
    chroma = local(Int16, 128 * TILE_STRIDE)
    shift_x, shift_y = coded.sps.shift_x[component], coded.sps.shift_y[component]
    batch.count = 0
    sums += start * sum_index(1 + _TAP_COUNT, 0)
    for address in range(start, end):
        _load_chroma(chroma, coded, source, component, address, chroma_aps)
        for part in range(PARTS):
            if load_block(luma, coded, source, Y, address, part):
                samples = chroma + ((luma.top - coded.ctus[address].y) >> shift_y) * TILE_STRIDE
                wanted = sample_at(source, component, luma.left >> shift_x, luma.top >> shift_y)
                _add_features(sums, batch, luma, samples, wanted, source.stride[component], shift_x, shift_y)
        flush(sums, batch, 1 + _TAP_COUNT)
        sums += sum_index(1 + _TAP_COUNT, 0)


@kernel
def measure_cross(
    changes: Ptr[int],
    coded: CodedPicture,
    source: Planes,
    component: int,
    chroma_aps: AlfFilters,
    filters: Ptr[Int16],
    count: int,
    start: int,
    end: int,
) -> None:
    """Add to `changes[CTU][filter]` what each of `count` filters, 8 numbers apart, does to the squared error."""
    luma = local(Block)
    chroma = local(Int16, 128 * TILE_STRIDE)
    bit_depth = coded.sps.bit_depth
    shift_x, shift_y = coded.sps.shift_x[component], coded.sps.shift_y[component]
    stride = source.stride[component]
    for address in range(start, end):
        _load_chroma(chroma, coded, source, component, address, chroma_aps)
        for part in range(PARTS):
            if not load_block(luma, coded, source, Y, address, part):
                continue
            samples = chroma + ((luma.top - coded.ctus[address].y) >> shift_y) * TILE_STRIDE
            wanted = sample_at(source, component, luma.left >> shift_x, luma.top >> shift_y)
            width, height = luma.width >> shift_x, luma.height >> shift_y
            trial = luma.output
            before = squared_error(wanted, stride, samples, width, height)
            for i in range(count):
                copy_block(trial, TILE_STRIDE, samples, TILE_STRIDE, width, height)
                add_cross_component(
                    trial,
                    TILE_STRIDE,
                    luma.samples,
                    TILE_STRIDE,
                    width,
                    height,
                    luma.first,
                    luma.end,
                    shift_x,
                    shift_y,
                    filters + 8 * i,
                    bit_depth,
                )
                changes[address * count + i] += squared_error(wanted, stride, trial, width, height) - before

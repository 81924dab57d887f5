"""How many samples of a CTU fall in each SAO category, and by how much they miss the source."""

from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import Planes, sample_at
from vcodec.dsp.lanes import LANES
from vcodec.dsp.sao import edge_direction, edge_shape
from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, array, clear, inline, kernel, local
from vcodec.jit.simd import Vec, dot_pairs, load, ramp, select, splat, total, widen

EDGE_CLASSES, BANDS = 4, 32
_COUNT_BITS = 20  # a packed histogram entry has the count in these low bits, and the error sum above


class Tally(Struct):
    """The statistics of the samples in one edge category or band."""

    count: int
    error: int  # the sum of source minus reconstruction


class SaoStatistics(Struct):
    """The statistics of one CTB."""

    edges: Ptr[Ptr[Tally]] = array(EDGE_CLASSES, 4)  # [SaoEoClass][edgeIdx - 1]
    bands: Ptr[Tally] = array(BANDS)


@inline
def _add(tally: tuple[Vec, Vec], chosen: Vec, errors: Vec) -> tuple[Vec, Vec]:
    ones = select(chosen, splat(1, Int16, LANES), 0)
    return tally[0] + ones, tally[1] + dot_pairs(errors, ones)


@inline
def _finish(target: Tally, tally: tuple[Vec, Vec]) -> None:
    target.count, target.error = total(widen(tally[0])), total(tally[1])


@kernel
def tally_edges(
    tallies: Ptr[Tally],
    source: Ptr[Sample],
    source_stride: int,
    samples: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    edge_class: int,
) -> None:
    """Fill the four tallies of one edge class, for a block of up to 128x128."""
    dx, dy = edge_direction(edge_class)
    step = dy * stride + dx
    minima = concave = convex = maxima = (splat(0, Int16, LANES), splat(0, Int32, LANES // 2))
    for y in range(height):
        for x in range(0, width, LANES):
            at = samples + (y * stride + x)
            centre = load(at, 0, LANES)
            shape = edge_shape(centre, load(at, -step, LANES), load(at, step, LANES))
            shape = select(ramp(Int16, LANES) < width - x, shape, 0)
            errors = load(source, y * source_stride + x, LANES) - centre
            minima, concave = _add(minima, shape == -2, errors), _add(concave, shape == -1, errors)
            convex, maxima = _add(convex, shape == 1, errors), _add(maxima, shape == 2, errors)
    _finish(tallies[0], minima)
    _finish(tallies[1], concave)
    _finish(tallies[2], convex)
    _finish(tallies[3], maxima)


@kernel
def tally_bands(
    tallies: Ptr[Tally],
    source: Ptr[Sample],
    source_stride: int,
    samples: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    bit_depth: int,
) -> None:
    """Fill the tallies of the 32 bands, for a block whose width is a multiple of 4."""
    # Neighbours mostly share a band, so four histograms in turn keep the additions independent.
    packed = local(int, 4 * BANDS)
    clear(packed, 4 * BANDS)
    for y in range(height):
        row = samples + y * stride
        wanted = source + y * source_stride
        for x in range(0, width, 4):
            for i in range(4):
                sample = row[x + i]
                packed[i * BANDS + (sample >> (bit_depth - 5))] += ((wanted[x + i] - sample) << _COUNT_BITS) + 1
    for band in range(BANDS):
        both = packed[band] + packed[BANDS + band] + packed[2 * BANDS + band] + packed[3 * BANDS + band]
        tallies[band].count, tallies[band].error = both & ((1 << _COUNT_BITS) - 1), both >> _COUNT_BITS


@kernel
def _gather(found: SaoStatistics, coded: CodedPicture, source: Planes, ctu: Ctu, component: int) -> None:
    sps = coded.sps
    planes = coded.picture.planes
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    size = 1 << sps.log2_ctb_size
    width, height = coded.pps.width >> shift_x, coded.pps.height >> shift_y
    left, top = ctu.x >> shift_x, ctu.y >> shift_y
    right, bottom = min(left + (size >> shift_x), width), min(top + (size >> shift_y), height)
    source_stride, stride = source.stride[component], planes.stride[component]
    wanted, samples = sample_at(source, component, left, top), sample_at(planes, component, left, top)
    tally_bands(found.bands, wanted, source_stride, samples, stride, right - left, bottom - top, sps.bit_depth)
    for edge_class in range(EDGE_CLASSES):
        dx, dy = edge_direction(edge_class)
        x, y = max(left, abs(dx)), max(top, dy)
        columns, rows = min(right, width - abs(dx)) - x, min(bottom, height - dy) - y
        wanted, samples = sample_at(source, component, x, y), sample_at(planes, component, x, y)
        tally_edges(found.edges[edge_class], wanted, source_stride, samples, stride, columns, rows, edge_class)


@kernel
def gather_statistics(found: Ptr[SaoStatistics], coded: CodedPicture, source: Planes, start: int, end: int) -> None:
    """Fill `found[CTU][component]` for the CTUs from `start` to `end`."""
    for address in range(start, end):
        for component in range(coded.sps.component_count):
            _gather(found[3 * address + component], coded, source, coded.ctus[address], component)

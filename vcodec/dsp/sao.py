"""Sample adaptive offset, SAO (8.8.4.2). Both kernels write whole vectors, so `target` needs room past its width."""

from vcodec.dsp.lanes import LANES
from vcodec.jit import Int8, Int16, Ptr, Sample, clip, inline, kernel
from vcodec.jit.simd import Vec, load, select, splat, store


@inline
def edge_shape(samples: Vec, first: Vec, second: Vec) -> Vec:
    """Return the sum of signs behind edgeIdx: -2 at a local minimum, -1 and 1 at corners, 2 at a maximum, else 0."""
    return clip(samples - first, -1, 1) + clip(samples - second, -1, 1)


@inline
def edge_direction(edge_class: int) -> tuple[int, int]:
    """Return where the second neighbour of an edge class lies; the first lies opposite."""
    return (1 if edge_class != 3 else -1) * (edge_class != 1), int(edge_class != 0)


@inline
def _offset(keys: Vec, a: int, b: int, c: int, d: int, offsets: tuple[int, int, int, int]) -> Vec:
    found = select(keys == a, offsets[0], select(keys == b, offsets[1], splat(0, Int16, LANES)))
    return select(keys == c, offsets[2], select(keys == d, offsets[3], found))


@kernel
def offset_bands(
    target: Ptr[Sample],
    target_stride: int,
    source: Ptr[Sample],
    stride: int,
    width: int,
    height: int,
    first_band: int,
    offsets: Ptr[Int8],
    bit_depth: int,
) -> None:
    """Apply band offset: add an offset to the samples in each of four consecutive bands, out of 32."""
    four = (offsets[0], offsets[1], offsets[2], offsets[3])
    for y in range(height):
        for x in range(0, width, LANES):
            samples = load(source, y * stride + x, LANES)
            offset = _offset(((samples >> (bit_depth - 5)) - first_band) & 31, 0, 1, 2, 3, four)
            store(target, y * target_stride + x, clip(samples + offset, 0, (1 << bit_depth) - 1))


@kernel
def offset_edges(
    target: Ptr[Sample],
    target_stride: int,
    source: Ptr[Sample],
    stride: int,
    above: Ptr[Sample],
    below: Ptr[Sample],
    width: int,
    height: int,
    edge_class: int,
    offsets: Ptr[Int8],
    bit_depth: int,
) -> None:
    """Apply edge offset: add an offset by each sample's edgeIdx. The lines `above` and `below` adjoin the block."""
    four = (offsets[0], offsets[1], offsets[2], offsets[3])
    dx, dy = edge_direction(edge_class)
    for y in range(height):
        row = source + y * stride
        first = (above if dy and y == 0 else row - dy * stride) - dx
        second = (below if dy and y == height - 1 else row + dy * stride) + dx
        for x in range(0, width, LANES):
            samples = load(row, x, LANES)
            offset = _offset(edge_shape(samples, load(first, x, LANES), load(second, x, LANES)), -2, -1, 1, 2, four)
            store(target, y * target_stride + x, clip(samples + offset, 0, (1 << bit_depth) - 1))

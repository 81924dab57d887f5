"""The parts of a CTB as the ALF search sees them: padded input, the source beside it, and room for a trial output.

The ALF virtual boundary cuts a CTB into the body above it and the foot below it (see `coding.filters.bands`).
"""

from vcodec.coding.filters.alf import closed_sides, padded_copy
from vcodec.coding.filters.bands import BODY, FOOT, TILE_SIZE, TILE_STRIDE, Piece, locate_piece
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import Planes, sample_at
from vcodec.dsp.alf.diamond import filter_chroma
from vcodec.dsp.lanes import LANES
from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, array, inline, kernel, local
from vcodec.jit.simd import Vec, dot_pairs, load, ramp, select, splat, total, widen_unsigned

PARTS = 2  # the body and the foot


class Block(Struct):
    """The body or the foot of a CTB, in its component's samples. All strides but the source's are TILE_STRIDE."""

    tile: Ptr[Sample] = array(TILE_SIZE)  # a padded copy of the reconstruction before ALF
    output: Ptr[Sample] = array(TILE_SIZE)  # the result of a trial filter
    samples: Ptr[Sample]  # the block's top left sample in `tile`
    source: Ptr[Sample]  # the same sample in the original picture
    source_stride: int
    left: int  # the position in the picture
    top: int
    width: int
    height: int
    first: int  # this and `end` are the virtual boundaries above and below, in lines from `top`
    end: int
    peak: int  # the largest sample value


@kernel
def load_block(block: Block, coded: CodedPicture, source: Planes, component: int, address: int, part: int) -> bool:
    """Load the body (part 0) or the foot (part 1) of a CTU, and tell whether it exists."""
    piece = local(Piece)
    planes = coded.picture.planes
    columns = coded.pps.width_in_ctbs
    if not locate_piece(piece, coded, component, address // columns + part, address % columns, FOOT if part else BODY):
        return False
    corner = sample_at(planes, component, piece.left, piece.top)
    block.samples = padded_copy(block.tile, piece, corner, planes.stride[component], closed_sides(coded, piece))
    block.source, block.source_stride = sample_at(source, component, piece.left, piece.top), source.stride[component]
    block.left, block.top = piece.left, piece.top
    block.width, block.height = piece.right - piece.left, piece.bottom - piece.top
    block.first, block.end = piece.band_top - piece.top, piece.band_bottom - piece.top
    block.peak = (1 << coded.sps.bit_depth) - 1
    return True


@inline
def within(values: Vec, x: int, width: int) -> Vec:
    """Return `LANES` values from column `x` on, with zeros past `width`."""
    return select(ramp(Int16, LANES) < width - x, values, 0)


@kernel
def squared_error(source: Ptr[Sample], source_stride: int, samples: Ptr[Sample], width: int, height: int) -> int:
    """Return the squared error of up to 128x128 samples in a tile."""
    sums = splat(0, Int32, LANES // 2)
    for y in range(height):
        for x in range(0, width, LANES):
            errors = load(source, y * source_stride + x, LANES) - load(samples, y * TILE_STRIDE + x, LANES)
            errors = within(errors, x, width)
            sums += dot_pairs(errors, errors)
    return total(widen_unsigned(sums))


@inline
def block_error(block: Block, samples: Ptr[Sample]) -> int:
    """Return the squared error of `samples` against the block's source."""
    return squared_error(block.source, block.source_stride, samples, block.width, block.height)


@kernel
def filter_chroma_block(block: Block, record: Ptr[Int16], clipped: bool) -> None:
    """Filter the block into its `output`. `record` is a filter as `dsp.alf.diamond` lays it out."""
    width, height = block.width, block.height
    first, end = block.first, block.end
    filter_chroma(
        block.output, TILE_STRIDE, block.samples, TILE_STRIDE, width, height, first, end, record, clipped, block.peak
    )

"""Applies sample adaptive offset (SAO, 8.8.4) to a piece of a band, as bands.py defines them.

Edge offsets go on every sample first. Those whose neighbour lies past a boundary are then restored.
"""

from vcodec.coding.filters.bands import TILE_STRIDE, Piece, foot_height, tile_at
from vcodec.coding.filters.boundaries import HORIZONTAL, VERTICAL, may_filter_across
from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import SAO_BAND
from vcodec.coding.state.picture import sample_at
from vcodec.dsp.block import copy_block
from vcodec.dsp.sao import edge_direction, offset_bands, offset_edges
from vcodec.jit import Ptr, Sample, inline, kernel

SEAM_MARGIN = 32


@inline
def _line_buffer(coded: CodedPicture, row: int, component: int, x: int) -> Ptr[Sample]:
    """Return the copy of the line above a CTU row's foot. That of the foot's first line follows it."""
    return coded.filters.seams + (2 * (3 * row + component) * coded.filters.seam_stride + SEAM_MARGIN + x)


@kernel
def save_seams(coded: CodedPicture, ctu: Ctu) -> None:
    """Copy the deblocked lines on both sides of a CTU's ALF virtual boundary to the line buffers.

    Two bands read them, and either may be the first to be filtered.
    """
    sps = coded.sps
    planes = coded.picture.planes
    size = 1 << sps.log2_ctb_size
    if ctu.y + size > coded.pps.height:
        return
    for component in range(sps.component_count):
        x, y = ctu.x >> sps.shift_x[component], ((ctu.y + size) >> sps.shift_y[component]) - foot_height(component)
        width = min(size, coded.pps.width - ctu.x) >> sps.shift_x[component]
        saved = _line_buffer(coded, ctu.y >> sps.log2_ctb_size, component, x)
        source = sample_at(planes, component, x, y - 1)
        copy_block(saved, coded.filters.seam_stride, source, planes.stride[component], width, 2)


@kernel
def _restore(
    tile: Ptr[Sample], coded: CodedPicture, piece: Piece, left: int, top: int, right: int, bottom: int
) -> None:
    """Take the offsets off again where a rectangle meets the piece."""
    left, top, right, bottom = (
        max(left, piece.left),
        max(top, piece.top),
        min(right, piece.right),
        min(bottom, piece.bottom),
    )
    if left < right and top < bottom:
        planes = coded.picture.planes
        source, stride = sample_at(planes, piece.component, left, top), planes.stride[piece.component]
        copy_block(tile_at(tile, piece, left, top), TILE_STRIDE, source, stride, right - left, bottom - top)


@kernel
def _restore_ctu_borders(tile: Ptr[Sample], coded: CodedPicture, piece: Piece, dx: int, dy: int) -> None:
    """Restore the samples whose neighbour at (dx, dy) lies in a CTU that may not be used."""
    ctu = piece.ctu
    shift_y = coded.sps.shift_y[piece.component]
    top, bottom = ctu.y >> shift_y, min(ctu.y + (1 << coded.sps.log2_ctb_size), coded.pps.height) >> shift_y
    x, y = piece.left if dx < 0 else piece.right - 1, top if dy < 0 else bottom - 1
    if dx and not may_filter_across(coded, ctu, dx, 0):
        _restore(tile, coded, piece, x, top + (dy < 0), x + 1, bottom - (dy > 0))
    if dy and piece.top <= y < piece.bottom:
        if not may_filter_across(coded, ctu, 0, dy):
            _restore(tile, coded, piece, piece.left + (dx < 0), y, piece.right - (dx > 0), y + 1)
        if dx and not may_filter_across(coded, ctu, dx, dy):
            _restore(tile, coded, piece, x, y, x + 1, y + 1)


@inline
def _restore_virtual_boundaries(tile: Ptr[Sample], coded: CodedPicture, piece: Piece, dx: int, dy: int) -> None:
    """Restore the samples whose neighbour at (dx, dy) or its opposite lies past a signalled virtual boundary."""
    filters = coded.filters
    for i in range(filters.virtual_boundary_count[VERTICAL] if dx else 0):
        x = filters.virtual_boundaries[VERTICAL][i] >> coded.sps.shift_x[piece.component]
        _restore(tile, coded, piece, x - 1, piece.top, x + 1, piece.bottom)
    for i in range(filters.virtual_boundary_count[HORIZONTAL] if dy else 0):
        y = filters.virtual_boundaries[HORIZONTAL][i] >> coded.sps.shift_y[piece.component]
        _restore(tile, coded, piece, piece.left, y - 1, piece.right, y + 1)


@kernel
def apply_sao(tile: Ptr[Sample], coded: CodedPicture, piece: Piece) -> None:
    """Write a piece whose SAO is on, with its offsets, from the picture to its tile."""
    component = piece.component
    planes = coded.picture.planes
    bit_depth = coded.sps.bit_depth
    sao = piece.ctu.filters.sao[component]
    width, height = piece.right - piece.left, piece.bottom - piece.top
    source, stride = sample_at(planes, component, piece.left, piece.top), planes.stride[component]
    target = tile_at(tile, piece, piece.left, piece.top)
    if sao.kind == SAO_BAND:
        offset_bands(target, TILE_STRIDE, source, stride, width, height, sao.position, sao.offsets, bit_depth)
        return
    saved = _line_buffer(coded, piece.ctu.y >> coded.sps.log2_ctb_size, component, piece.left)
    above = saved if piece.top == piece.band_top else source - stride
    below = saved + coded.filters.seam_stride if piece.bottom == piece.band_bottom else source + height * stride
    offset_edges(target, TILE_STRIDE, source, stride, above, below, width, height, sao.position, sao.offsets, bit_depth)
    dx, dy = edge_direction(sao.position)
    _restore_ctu_borders(tile, coded, piece, dx, dy)
    _restore_ctu_borders(tile, coded, piece, -dx, -dy)
    _restore_virtual_boundaries(tile, coded, piece, dx, dy)

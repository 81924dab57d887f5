"""Runs the in-loop filters over a row of CTUs, in place, each one a column behind the last while samples are cached.

SAO writes a column of a band to a scratch buffer, the tile, and ALF reads it from there and writes the picture.
bands.py defines bands, pieces and tiles.
"""

from vcodec.coding.filters.alf import alf_reads, apply_alf
from vcodec.coding.filters.bands import BODY, FOOT, TILE_SIZE, TILE_STRIDE, Piece, locate_piece, tile_at
from vcodec.coding.filters.boundaries import HORIZONTAL, VERTICAL
from vcodec.coding.filters.bypass import apply_alf_around_units, undo_sao_in_units
from vcodec.coding.filters.deblock import deblock_ctu
from vcodec.coding.filters.edges import Edges
from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.filters.sao import apply_sao, save_seams
from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import SAO_OFF
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.block import copy_block
from vcodec.jit import Ptr, Sample, Struct, array, clear, inline, kernel, local, prefetch

DEBLOCK, SAO, ALF = 1, 2, 4
"""The bits of a `steps` mask."""

_MARGIN = 4


class _Column(Struct):
    """One component of one column of a band, on its way through SAO and ALF."""

    tile: Ptr[Sample] = array(TILE_SIZE)  # SAO's output and ALF's input
    pieces: Ptr[Piece] = array(2)  # FOOT and BODY
    steps: Ptr[int] = array(2)  # those that each piece needs; the tile is filled if either needs any
    padding: Ptr[int] = array(6)  # keeps the next tile aligned to a cache line


@inline
def _copy_margin(column: _Column, coded: CodedPicture, neighbour: _Column, x: int) -> None:
    """Give a tile that ALF reads the four columns from `x` on, which belong to its neighbour."""
    if not (column.steps[FOOT] | column.steps[BODY]) & ALF:
        return
    piece = column.pieces[FOOT]
    planes = coded.picture.planes
    height = max(piece.bottom, column.pieces[BODY].bottom) - piece.top
    source, stride = sample_at(planes, piece.component, x, piece.top), planes.stride[piece.component]
    if neighbour.steps[FOOT] | neighbour.steps[BODY]:
        source, stride = tile_at(neighbour.tile, neighbour.pieces[FOOT], x, piece.top), TILE_STRIDE
    copy_block(tile_at(column.tile, piece, x, piece.top), TILE_STRIDE, source, stride, _MARGIN, height)


@kernel
def _fill_tile(column: _Column, coded: CodedPicture, component: int, band: int, index: int, steps: int) -> None:
    """Find the steps that a column needs, and fill its tile: through SAO, or with a copy where that is off."""
    for which in range(2):
        piece = column.pieces[which]
        needed = 0
        if locate_piece(piece, coded, component, band, index, which):
            needed = SAO * (piece.ctu.filters.sao[component].kind != SAO_OFF) | ALF * alf_reads(piece.ctu, component)
        column.steps[which] = needed & steps
    if not column.steps[FOOT] | column.steps[BODY]:
        return
    planes = coded.picture.planes
    for which in range(2):
        piece = column.pieces[which]
        if column.steps[which] & SAO:
            apply_sao(column.tile, coded, piece)
            if coded.sps.extensions:
                undo_sao_in_units(column.tile, coded, piece)
        elif piece.top < piece.bottom:
            source, stride = sample_at(planes, component, piece.left, piece.top), planes.stride[component]
            target = tile_at(column.tile, piece, piece.left, piece.top)
            copy_block(target, TILE_STRIDE, source, stride, piece.right - piece.left, piece.bottom - piece.top)


@kernel
def _write_back_tile(column: _Column, coded: CodedPicture) -> None:
    """Write a column from its tile to the picture: through ALF, or with a copy where only SAO has changed it."""
    planes = coded.picture.planes
    for which in range(2):
        piece = column.pieces[which]
        steps = column.steps[which]
        if steps & SAO and not (steps & ALF and piece.ctu.filters.alf[piece.component]):
            target, stride = sample_at(planes, piece.component, piece.left, piece.top), planes.stride[piece.component]
            source = tile_at(column.tile, piece, piece.left, piece.top)
            copy_block(target, stride, source, TILE_STRIDE, piece.right - piece.left, piece.bottom - piece.top)
        if steps & ALF and coded.sps.extensions:
            apply_alf_around_units(coded, piece, column.tile)
        elif steps & ALF:
            apply_alf(coded, piece, column.tile)


@kernel
def _advance_band(columns: Ptr[_Column], coded: CodedPicture, band: int, index: int, steps: int) -> None:
    """Fill the tiles of column `index` of a band, and finish the column before it."""
    # Luma goes last, since it corrects the finished chroma.
    for component in range(coded.sps.component_count - 1, -1, -1):
        current, previous = columns[2 * component + (index & 1)], columns[2 * component + (~index & 1)]
        if index < coded.pps.width_in_ctbs:
            _fill_tile(current, coded, component, band, index, steps)
            if index > 0:
                _copy_margin(current, coded, previous, current.pieces[FOOT].left - _MARGIN)
                _copy_margin(previous, coded, current, current.pieces[FOOT].left)
        if index > 0:
            _write_back_tile(previous, coded)


@inline
def _unmap(coded: CodedPicture, ctu: Ctu) -> None:
    """Apply the inverse luma mapping to a CTU, if its slice uses LMCS (8.8.2)."""
    if ctu.slice.lmcs_used:
        size = 1 << coded.sps.log2_ctb_size
        pps = coded.pps
        planes = coded.picture.planes
        width, height = min(size, pps.width - ctu.x), min(size, pps.height - ctu.y)
        unmap_luma(pps.lmcs, sample_at(planes, Y, ctu.x, ctu.y), planes.stride[Y], width, height)


@kernel
def _prefetch_units(ctu: Ctu) -> None:
    """Ask for the parts of a CTU's units that deblocking reads; they left the cache a row ago."""
    for i in range(ctu.unit_count):
        prefetch(ctu.units[i].chroma_qp)
        prefetch(ctu.units[i].motion.ref_idx)
        prefetch(ctu.units[i].control_points[1] + 2)
    for i in range(ctu.transform_count):
        prefetch(ctu.transforms[i].blocks)
        prefetch(ctu.transforms[i].blocks + 2)


@kernel
def filter_steps(coded: CodedPicture, row: int, steps: int) -> None:
    """Run any of DEBLOCK (with the inverse luma mapping), SAO and ALF for a CTU row.

    DEBLOCK goes in row order, once the row below is reconstructed. The other two work on the row's band, and need only
    the earlier steps of the same row. The last row's band reaches the bottom of the picture.
    """
    count = coded.pps.width_in_ctbs
    band_steps = steps & (SAO | ALF)
    ctus = coded.ctus + row * count
    edges = local(Edges)
    columns = local(_Column, 6)
    clear(edges)
    for index in range(count + 3):
        if steps & DEBLOCK and index < count:
            _unmap(coded, ctus[index])
            deblock_ctu(edges, coded, ctus[index], VERTICAL)
        if steps & DEBLOCK and 0 < index <= count:
            deblock_ctu(edges, coded, ctus[index - 1], HORIZONTAL)
            save_seams(coded, ctus[index - 1])
        if steps & DEBLOCK and index + 1 < count:
            _prefetch_units(ctus[index + 1])
        if band_steps and index >= 2:
            _advance_band(columns, coded, row, index - 2, band_steps)
    if band_steps and (row + 1) << coded.sps.log2_ctb_size == coded.pps.height:
        for index in range(count + 1):
            _advance_band(columns, coded, row + 1, index, band_steps)


@kernel
def filter_row(coded: CodedPicture, row: int) -> None:
    """Run all filters for a CTU row (8.8.1). Its last 4 luma lines wait for the next row, if there is one."""
    filter_steps(coded, row, DEBLOCK | SAO | ALF)

"""Keeps SAO and ALF off the units that an extended tool exempts. The filters still read those units' samples."""

from vcodec.coding.filters.alf import apply_alf
from vcodec.coding.filters.bands import TILE_SIZE, TILE_STRIDE, Piece, tile_at
from vcodec.coding.state.blocks import NO_ALF, NO_SAO
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import CB, Y, sample_at
from vcodec.jit import Ptr, Sample, copy, kernel, local


@kernel
def _copy_units(
    coded: CodedPicture, piece: Piece, stage: int, component: int, tile: Ptr[Sample], to_tile: bool
) -> None:
    """Copy what lies in a piece of the units that bypass a stage. `component` is the piece's, or chroma under luma."""
    sps = coded.sps
    planes = coded.picture.planes
    ctu = piece.ctu
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    across, down = shift_x - sps.shift_x[piece.component], shift_y - sps.shift_y[piece.component]
    first_x, first_y = piece.left >> across, piece.top >> down
    corner = tile_at(tile, piece, piece.left, piece.top)
    # CC-ALF stays off chroma lines that belong to the band above, which another thread may be writing.
    top = first_y if shift_y or component == piece.component else max(first_y, piece.band_top + 2)
    for index in range(ctu.unit_count):
        cu = ctu.units[index]
        if cu.bypass & stage:
            x = cu.x >> shift_x
            width = cu.width >> shift_x
            for y in range(max(cu.y >> shift_y, top), min((cu.y + cu.height) >> shift_y, piece.bottom >> down)):
                there, here = sample_at(planes, component, x, y), corner + ((y - first_y) * TILE_STRIDE + x - first_x)
                copy(here if to_tile else there, there if to_tile else here, width)


@kernel
def undo_sao_in_units(tile: Ptr[Sample], coded: CodedPicture, piece: Piece) -> None:
    """After `apply_sao`, put the deblocked samples of the units that bypass SAO back in the tile."""
    _copy_units(coded, piece, NO_SAO, piece.component, tile, True)


@kernel
def apply_alf_around_units(coded: CodedPicture, piece: Piece, tile: Ptr[Sample]) -> None:
    """Do the work of `apply_alf`, and restore the units that bypass ALF.

    CC-ALF changes chroma in the picture itself, so that has to be saved first.
    """
    saved = local(Sample, 2 * TILE_SIZE)
    end = coded.sps.component_count if piece.component == Y else CB
    for component in range(CB, end):
        if piece.ctu.filters.cc_alf[component]:
            _copy_units(coded, piece, NO_ALF, component, saved + (component - CB) * TILE_SIZE, True)
    apply_alf(coded, piece, tile)
    _copy_units(coded, piece, NO_ALF, piece.component, tile, False)
    for component in range(CB, end):
        if piece.ctu.filters.cc_alf[component]:
            _copy_units(coded, piece, NO_ALF, component, saved + (component - CB) * TILE_SIZE, False)

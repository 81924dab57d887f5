"""The bands of lines that SAO and ALF work on. They have nothing to do with SAO's band offset.

ALF never reads across its virtual boundary, 4 luma or 2 chroma samples above a CTU's bottom, and deblocking the CTU
below changes nothing above that line. So band r, from that line in CTU row r - 1 to the one in row r, is filtered on
its own. In each CTU column it has two pieces: the foot of the upper CTU, which lies below its virtual boundary, and the
body of the lower one.
"""

from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.picture import Y
from vcodec.jit import Ptr, Ref, Sample, Struct, inline, kernel

FOOT, BODY = 0, 1

TILE_STRIDE = 192
TILE_ORIGIN = 4 * TILE_STRIDE + 32
TILE_SIZE = 137 * TILE_STRIDE
"""A tile here is not H.266's: it is a scratch buffer for one CTU column of a band, with a margin all round."""


class Piece(Struct):
    """A rectangle of one CTU in one band, in the samples of its component. It may be empty."""

    ctu: Ref[Ctu]
    component: int
    left: int  # left, top, right and bottom count from the top left of the picture; the last two are exclusive
    top: int
    right: int
    bottom: int
    band_top: int  # the ALF virtual boundaries above and below; they may lie outside the picture
    band_bottom: int


@inline
def foot_height(component: int) -> int:
    """Return the lines between ALF's virtual boundary and the bottom of a CTU."""
    return 4 if component == Y else 2


@kernel
def locate_piece(piece: Piece, coded: CodedPicture, component: int, band: int, column: int, which: int) -> bool:
    """Describe the FOOT or BODY of a band's column, and tell whether it has any samples."""
    sps = coded.sps
    pps = coded.pps
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    ctb_width, ctb_height = 1 << (sps.log2_ctb_size - shift_x), 1 << (sps.log2_ctb_size - shift_y)
    piece.component = component
    piece.left = column * ctb_width
    piece.right = min(piece.left + ctb_width, pps.width >> shift_x)
    piece.band_top = band * ctb_height - foot_height(component)
    piece.band_bottom = piece.band_top + ctb_height
    piece.top = max(0, piece.band_top if which == FOOT else band * ctb_height)
    piece.bottom = min(band * ctb_height if which == FOOT else piece.band_bottom, pps.height >> shift_y)
    if piece.top >= piece.bottom:
        return False
    piece.ctu = coded.ctus[(band - 1 + which) * pps.width_in_ctbs + column]
    return True


@inline
def tile_at(tile: Ptr[Sample], piece: Piece, x: int, y: int) -> Ptr[Sample]:
    """Return where a sample of a piece, or one near it, lies in the tile of the piece's column."""
    return tile + (TILE_ORIGIN + (y - piece.band_top) * TILE_STRIDE + x - piece.left)

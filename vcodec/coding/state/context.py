"""A picture while it is being coded, and one thread's place in it."""

from vcodec.coding.state.blocks import CodingUnit, Ctu
from vcodec.coding.state.filters import PictureFilters
from vcodec.coding.state.motion import History, Motion
from vcodec.coding.state.parameters import PictureParameters, Sequence, Slice
from vcodec.coding.state.picture import Picture
from vcodec.jit import Int32, Ptr, Ref, Struct, array


class CodedPicture(Struct):
    """The maps have an entry for each 4x4 luma samples, and cover whole CTUs."""

    sps: Ref[Sequence]
    pps: Ref[PictureParameters]
    picture: Ref[Picture]
    ctus: Ptr[Ctu]
    map_stride: Int32
    unit_maps: Ptr[Ptr[Ref[CodingUnit]]] = array(2)  # luma and single-tree units; chroma-tree units
    motion: Ptr[Motion]  # unrefined; under inter and IBC units, of those that move as one only right and bottom
    filters: PictureFilters


class Context(Struct):
    """Follows one row of CTUs from left to right."""

    sps: Ref[Sequence]
    pps: Ref[PictureParameters]
    slice: Ref[Slice]
    coded: Ref[CodedPicture]
    picture: Ref[Picture]
    ctu: Ref[Ctu]
    history: History
    ibc_history: History

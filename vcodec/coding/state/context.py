"""A picture while it is being coded, and one thread's position in it."""

from vcodec.coding.state.blocks import CodingUnit, Ctu
from vcodec.coding.state.filters import PictureFilters
from vcodec.coding.state.motion import History, Motion
from vcodec.coding.state.parameters import PictureParameters, Sequence, Slice
from vcodec.coding.state.picture import Picture
from vcodec.jit import Int32, Ptr, Ref, Struct, array


class CodedPicture(Struct):
    """All that is known of a picture while it is encoded or decoded, shared by the threads that work on it.

    The maps have an entry for each 4x4 luma samples, and cover whole CTUs.
    """

    sps: Ref[Sequence]
    pps: Ref[PictureParameters]  # the PPS and the picture header
    picture: Ref[Picture]  # its samples, and the motion that later pictures see
    ctus: Ptr[Ctu]  # in raster order
    map_stride: Int32  # entries in a row of each map
    unit_maps: Ptr[Ptr[Ref[CodingUnit]]] = array(2)  # the unit at a position: [0] luma or single tree, [1] chroma tree
    # The map of motion before DMVR. It is valid under inter and IBC units; under those that have one motion throughout,
    # only in the right column and the bottom row.
    motion: Ptr[Motion]
    filters: PictureFilters  # the in-loop filters' parameters and line buffers


class Context(Struct):
    """The CTU that one thread is coding, with the parameters in force there. It is not a CABAC context.

    Most processes take one as their first argument. `enter_ctu` moves it along a row of CTUs from left to right; its
    history-based (HMVP) candidate lists carry over from one CTU to the next.
    """

    sps: Ref[Sequence]  # `coded.sps`
    pps: Ref[PictureParameters]  # `coded.pps`: the PPS and the picture header
    slice: Ref[Slice]  # `ctu.slice`: the header of the current slice
    coded: Ref[CodedPicture]  # the current picture's CTUs, and its maps of coding units and motion
    picture: Ref[Picture]  # `coded.picture`: the samples being reconstructed
    ctu: Ref[Ctu]  # the current CTU
    history: History  # HmvpCandList
    ibc_history: History  # HmvpIbcCandList

"""The state that is carried from one syntax element of a slice to the next."""

from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.palette import PalettePredictor
from vcodec.entropy.cabac import Cabac, Models
from vcodec.jit import Int8, Int32, Ptr, Ref, Struct


class QuantisationGroup(Struct):
    """The QP changes that the units of a group share."""

    previous_qp: Int8  # of the last luma unit
    predicted_qp: Int8
    qp: Int8
    qp_delta_coded: bool
    chroma_offset_index: Int8
    chroma_offset_coded: bool


class SliceCoder(Struct):
    """Reads, writes or counts the slice data of one slice."""

    cabac: Cabac
    context: Context
    palette: PalettePredictor
    group: QuantisationGroup
    next_unit: Int32  # unless reading: the CTU's first unit that is not coded yet

    coded: Ref[CodedPicture]
    addresses: Ptr[Int32]
    ctu_count: Int32
    ctus_done: Int32
    row_models: Models  # as they were after the first CTU of the row above, for wavefronts
    row_palette: PalettePredictor

"""The state that is carried from one syntax element of a slice to the next."""

from vcodec.coding.state.context import CodedPicture, Context
from vcodec.coding.state.palette import PalettePredictor
from vcodec.entropy.cabac import Cabac, Models
from vcodec.jit import Int8, Int32, Ptr, Ref, Struct


class QuantisationGroup(Struct):
    """The state of the current quantisation group, and of the current group for chroma QP offsets."""

    previous_qp: Int8  # QpY of the last luma coding unit, which becomes qPY_PREV
    predicted_qp: Int8  # qPY_PRED
    qp: Int8  # QpY: the prediction, plus CuQpDeltaVal once that is coded
    qp_delta_coded: bool  # IsCuQpDeltaCoded
    chroma_offset_index: Int8  # cu_chroma_qp_offset_idx + 1, or 0 for no offset
    chroma_offset_coded: bool  # IsCuChromaQpOffsetCoded


class SliceCoder(Struct):
    """The state for reading, writing or counting the slice_data() of one slice."""

    cabac: Cabac
    context: Context  # the current CTU and its surroundings; the CABAC contexts are in `cabac`
    palette: PalettePredictor
    group: QuantisationGroup
    next_unit: Int32  # the index of the CTU's first coding unit that is not coded yet

    coded: Ref[CodedPicture]  # the picture that the slice belongs to
    addresses: Ptr[Int32]  # CtbAddrInCurrSlice: the raster address of each of the slice's CTUs
    ctu_count: Int32  # NumCtusInCurrSlice
    ctus_done: Int32  # how many of them are coded
    row_models: Models  # for wavefronts: as stored after the first CTU of the row above (9.3.2.3)
    row_palette: PalettePredictor  # stored with `row_models`

"""Motion, as blocks, histories and reference pictures hold it. Vectors are in 1/16 luma samples."""

from vcodec.jit import Int8, Int16, Int32, Ptr, Struct, array

PRED_L0, PRED_L1, PRED_BI = 1, 2, 3
HISTORY_SIZE = 5


class Mv(Struct):
    """A motion vector, a block vector, or the difference of two."""

    x: Int32
    y: Int32


class Motion(Struct):
    """The motion of a block. An unused list has ref_idx -1 and a zero vector; IBC has its vector in mv[0]."""

    mv: Ptr[Mv] = array(2)
    ref_idx: Ptr[Int8] = array(2)
    bcw_idx: Int8
    half_sample_filter: bool


class StoredMotion(Struct):
    """The motion of an 8x8 block, as later pictures see it for temporal prediction."""

    mv: Ptr[Mv] = array(2)
    poc_distance: Ptr[Int16] = array(2)
    long_term: Ptr[bool] = array(2)
    lists: Int8


class History(Struct):
    """Recent motion in a CTU row, oldest first."""

    entries: Ptr[Motion] = array(HISTORY_SIZE)
    count: Int32

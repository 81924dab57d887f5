"""Motion, as blocks, HMVP lists and reference pictures hold it. Vectors are in 1/16 luma samples."""

from vcodec.jit import Int8, Int16, Int32, Ptr, Struct, array

PRED_L0, PRED_L1, PRED_BI = 1, 2, 3
HISTORY_SIZE = 5


class Mv(Struct):
    """A motion vector, a block vector, or the difference of two."""

    x: Int32
    y: Int32


class Motion(Struct):
    """The motion of a block. An unused list has ref_idx -1 and a zero vector; IBC has its vector in mv[0]."""

    mv: Ptr[Mv] = array(2)  # mvL0 and mvL1
    ref_idx: Ptr[Int8] = array(2)  # refIdxL0 and refIdxL1
    bcw_idx: Int8
    half_sample_filter: bool  # hpelIfIdx


class StoredMotion(Struct):
    """The motion of an 8x8 block, as later pictures see it for temporal prediction."""

    mv: Ptr[Mv] = array(2)  # for each list, after DMVR and before compression
    poc_distance: Ptr[Int16] = array(2)  # the picture's POC less that of each list's reference
    long_term: Ptr[bool] = array(2)  # whether each list's reference is a long-term one
    lists: Int8  # PRED_L0, PRED_L1 or PRED_BI; 0 unless the block is inter


class History(Struct):
    """A list of history-based (HMVP) candidates: the latest motion in a CTU row, oldest first."""

    entries: Ptr[Motion] = array(HISTORY_SIZE)
    count: Int32  # entries in use

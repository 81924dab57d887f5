"""A record of the splits that a search tried and what they saved, from which the split model is trained."""

from vcodec.coding.partition import Node, part_count
from vcodec.coding.state.parameters import I_SLICE
from vcodec.encoder.search.partition.split_features import FEATURE_COUNT
from vcodec.encoder.search.state import FRACTION_BITS, Search
from vcodec.entropy.cabac import BIT_SHIFT
from vcodec.jit import Int16, Int32, Ptr, Struct, array, copy, inline, kernel

_WORK_PER_PART = 96
"""What a block costs to search whatever its size, as a number of samples."""


class SplitRecord(Struct):
    """One training sample: a split that was tried."""

    features: Ptr[Int16] = array(FEATURE_COUNT)  # see split_features.py
    intra: bool  # it was in an I slice
    work: Int32  # the estimated effort of trying it, as a number of samples
    saved_bits: float  # the fall in RD cost, divided by lambda


class SplitLog(Struct):
    """The training samples of an encode, which must run on one thread."""

    records: Ptr[SplitRecord]
    capacity: int  # records that there is room for
    count: int  # records written
    exploration: int  # a split that the model would pass over is tried once in this many times
    random: int  # the state of the random number generator


@inline
def is_explored(log: SplitLog) -> bool:
    """Draw whether to try a split against the advice of the model. Without a log, the answer is no."""
    if not log:
        return False
    log.random = (log.random * 1103515245 + 12345) & 0x7FFFFFFF
    return (log.random >> 12) % log.exploration == 0


@kernel
def discard_savings(log: SplitLog, first: int, end: int) -> None:
    """Note that the records in a range lay inside a split that lost, so that they saved nothing after all."""
    for index in range(first, end):
        log.records[index].saved_bits = 0.0


@kernel
def log_split(log: SplitLog, search: Search, node: Node, split: int, features: Ptr[Int16], saved_cost: int) -> None:
    if log.count < log.capacity:
        record = log.records[log.count]
        log.count += 1
        copy(record.features, features, FEATURE_COUNT)
        record.intra = search.coder.context.slice.slice_type == I_SLICE
        record.work = node.width * node.height + _WORK_PER_PART * part_count(split)
        record.saved_bits = saved_cost / (search.lambda_ << (BIT_SHIFT - FRACTION_BITS))

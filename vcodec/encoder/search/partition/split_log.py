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
    features: Ptr[Int16] = array(FEATURE_COUNT)
    intra: bool
    work: Int32
    saved_bits: float


class SplitLog(Struct):
    """For one thread. A split that the model would pass over is tried once in `exploration` times."""

    records: Ptr[SplitRecord]
    capacity: int
    count: int
    exploration: int
    random: int


@inline
def is_explored(log: SplitLog) -> bool:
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

"""The inter search's work on one block. Its costs are rough ones: SATD and weighted bits."""

from vcodec.coding.motion.merge import MAX_MERGE_CANDIDATES
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.coding.state.parameters import MAX_REFERENCES
from vcodec.encoder.search.inter.motion_memory import (
    SEARCHED_REFERENCES,
    BlockEstimates,
    MotionMemory,
)
from vcodec.encoder.search.settings import InterSettings
from vcodec.encoder.search.state import LARGEST_AREA
from vcodec.entropy.cabac import Cabac
from vcodec.jit import Int8, Ptr, Ref, Sample, Struct, array

SHORTLIST_SIZE = 7


class Candidate(Struct):
    """A unit and its luma prediction, without luma mapping and as wide as the unit."""

    cu: CodingUnit
    cost: int
    is_tried: bool
    luma: Ptr[Sample] = array(LARGEST_AREA)


class InterShortlist(Struct):
    """`ranks` orders the candidates by cost; the one after the last in use is free to be built."""

    count: int
    capacity: int
    ranks: Ptr[Int8] = array(SHORTLIST_SIZE + 1)
    candidates: Ptr[Candidate] = array(SHORTLIST_SIZE + 1)


class InterSearch(Struct):
    """The block, and what has been found for it so far."""

    settings: Ref[InterSettings]
    memory: Ref[MotionMemory]
    context: Ref[Context]
    cabac: Ref[Cabac]  # only estimates bits
    undecided: CodingUnit  # the current block, before any choice
    parent: Ref[CodingUnit]  # these two as in the leaf
    earlier: Ref[CodingUnit]
    source: Ptr[Sample]  # its luma
    source_stride: int
    bit_cost: int
    merge_list: Ptr[Motion] = array(MAX_MERGE_CANDIDATES)
    merge_costs: Ptr[int] = array(MAX_MERGE_CANDIDATES)
    known_predictors: int  # a bit for each list and reference
    predictors: Ptr[Ptr[Ptr[Mv]]] = array(2, MAX_REFERENCES, 2)
    estimates: BlockEstimates
    shortlist: InterShortlist
    unweighted: Ptr[Ptr[Ptr[Sample]]] = array(2, SEARCHED_REFERENCES, LARGEST_AREA)  # see weighting.py

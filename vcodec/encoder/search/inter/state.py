"""The state of one block's inter search. Its costs are SATD costs, as from `rough_cost`."""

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
    """An inter candidate: a unit with its syntax and motion set, and its luma prediction."""

    cu: CodingUnit
    cost: int  # SATD cost
    is_tried: bool  # it has had its RD check
    luma: Ptr[Sample] = array(LARGEST_AREA)  # without LMCS; its stride is the width of the unit


class InterShortlist(Struct):
    """The inter candidates with the lowest SATD costs, which go on to the RD check."""

    count: int  # candidates held
    capacity: int  # the most that are kept, up to SHORTLIST_SIZE
    ranks: Ptr[Int8] = array(SHORTLIST_SIZE + 1)  # indices of `candidates` by rising cost; the one at `count` is free
    candidates: Ptr[Candidate] = array(SHORTLIST_SIZE + 1)  # in no order


class InterSearch(Struct):
    """One block's inter search: its inputs, its merge list, the results of motion estimation and the shortlist."""

    settings: Ref[InterSettings]
    memory: Ref[MotionMemory]  # earlier results of motion estimation in this CTU row
    context: Ref[Context]
    cabac: Ref[Cabac]  # only estimates bits
    undecided: CodingUnit  # the current block, before any choice
    parent: Ref[CodingUnit]  # as `Leaf.parent`
    earlier: Ref[CodingUnit]  # as `Leaf.earlier`
    source: Ptr[Sample]  # the block's original luma, without LMCS
    source_stride: int
    bit_cost: int  # the SATD cost of one whole bit
    merge_list: Ptr[Motion] = array(MAX_MERGE_CANDIDATES)  # the regular merge candidates
    merge_costs: Ptr[int] = array(MAX_MERGE_CANDIDATES)  # their SATD costs; NO_COST for those not tried
    known_predictors: int  # bit 2 * ref_idx + list is set where `predictors` is filled
    predictors: Ptr[Ptr[Ptr[Mv]]] = array(2, MAX_REFERENCES, 2)  # an extended tool's AMVP lists: [list][ref_idx]
    estimates: BlockEstimates  # the best uni-prediction vector into each reference
    shortlist: InterShortlist  # the best candidates of all modes so far
    # The source with the weighted prediction of each [list][ref_idx] undone; see weighting.py.
    unweighted: Ptr[Ptr[Ptr[Sample]]] = array(2, SEARCHED_REFERENCES, LARGEST_AREA)

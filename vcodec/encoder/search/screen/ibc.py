"""Searches intra block copy (IBC): merge candidates, hash matches in the source, and the block's row and column."""

from vcodec.coding.inter.ibc import predict_ibc
from vcodec.coding.motion.ibc import MAX_IBC_CANDIDATES, build_ibc_list, derive_block_vector
from vcodec.coding.neighbours import neighbour
from vcodec.coding.partition import VPDU_SIZE
from vcodec.coding.state.blocks import MERGE_REGULAR, MODE_IBC, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Mv
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.dsp.distortion import sad
from vcodec.encoder.search.residual.inter import try_inter
from vcodec.encoder.search.screen.block_index import bucket_at, position_of_place, vector_reach
from vcodec.encoder.search.shortlist import Shortlist, choice_at, cost_at, drop_above, shortlist_add, start_shortlist
from vcodec.encoder.search.state import NO_COST, Search, make_planes, rough_cost
from vcodec.entropy.cabac import ONE_BIT
from vcodec.entropy.inter import WHOLE_SAMPLE
from vcodec.jit import Ptr, Sample, Struct, array, assign, floor_log2, inline, kernel, local

_EXPLICIT = MAX_IBC_CANDIDATES  # the choice of a vector with a coded difference; lower choices are merge indices
_MOST_MATCHES = 32  # valid hash matches that are tried
_LONGEST_CHAIN = 256  # places of a hash chain that are looked at
_LINE_REACH = 64  # of the search to the left and upward, in samples
_LARGEST_LINE_AREA = 256  # of a block that gets that search
_TRIALS = 2  # candidates that get an RD cost


class _Vectors(Struct):
    """The state of one block's search for a block vector."""

    candidates: Ptr[Mv] = array(MAX_IBC_CANDIDATES)  # the merge list, in 1/16 samples; the first two are the predictors
    best: Mv  # the best vector to code with a difference, in whole samples
    best_predictor: int  # mvp_l0_flag for it
    best_cost: int  # its cost by SAD, or NO_COST


@inline
def _has_left_the_buffer(context: Context, cu: CodingUnit, x: int, y: int) -> bool:
    """Tell whether a sample is gone from the IBC reference buffer.

    It goes when coding begins in the 64x64 area, or smaller CTU, that takes its place.
    """
    size = min(1 << context.sps.log2_ctb_size, VPDU_SIZE)
    left, top = (x & -size) + vector_reach(context.sps.log2_ctb_size), y & -size
    if left >= context.ctu.x + (1 << context.sps.log2_ctb_size):
        return False
    return (
        left < context.ctu.x
        or (left == cu.x & -size and top == cu.y & -size)
        or bool(neighbour(context, cu, left, top))
    )


@kernel
def is_valid_source(context: Context, cu: CodingUnit, x: int, y: int) -> bool:
    """Tell whether a unit may copy the block at a position. The picture is one slice and one tile."""
    right, bottom = x + cu.width - 1, y + cu.height - 1
    ctu = context.ctu
    size = 1 << context.sps.log2_ctb_size
    if x < 0 or y < ctu.y or right >= ctu.x + size or bottom >= min(ctu.y + size, context.pps.height):
        return False
    if right >= ctu.x and ((right >= cu.x and bottom >= cu.y) or not neighbour(context, cu, right, bottom)):
        return False
    # Areas are replaced from the top left on, so that corner goes first.
    return not _has_left_the_buffer(context, cu, x, y)


@kernel
def _cost_of(search: Search, cu: CodingUnit, dx: int, dy: int, bits: int) -> int:
    context = search.coder.context
    planes = search.coder.context.picture.planes
    if not is_valid_source(context, cu, cu.x + dx, cu.y + dy):
        return NO_COST
    source, copied = sample_at(search.source, Y, cu.x, cu.y), sample_at(planes, Y, cu.x + dx, cu.y + dy)
    difference = sad(source, search.source.stride[Y], copied, planes.stride[Y], cu.width, cu.height)
    return rough_cost(search, difference, bits * ONE_BIT)


@inline
def _difference_bits(predictor: Mv, dx: int, dy: int) -> int:
    return 8 + 2 * floor_log2(abs(dx - (predictor.x >> 4))) + 2 * floor_log2(abs(dy - (predictor.y >> 4)))


@kernel
def _try_vector(search: Search, cu: CodingUnit, vectors: _Vectors, dx: int, dy: int) -> bool:
    """Keep a block vector if it is the best so far, and tell whether it is valid."""
    first, second = _difference_bits(vectors.candidates[0], dx, dy), _difference_bits(vectors.candidates[1], dx, dy)
    cost = _cost_of(search, cu, dx, dy, min(first, second))
    if cost < vectors.best_cost:
        vectors.best.x, vectors.best.y = dx, dy
        vectors.best_predictor = int(second < first)
        vectors.best_cost = cost
    return cost < NO_COST


@inline
def _try_matches(search: Search, cu: CodingUnit, vectors: _Vectors) -> None:
    """Try the places that share the block's rarest 4x4."""
    index = search.block_index
    anchor_x, anchor_y = cu.x, cu.y
    rarest = -1
    for y in range(cu.y, cu.y + cu.height, 4):
        for x in range(cu.x, cu.x + cu.width, 4):
            bucket = bucket_at(search.source, x, y)
            if index.counts[bucket] > 1 and (rarest < 0 or index.counts[bucket] < index.counts[rarest]):
                anchor_x, anchor_y, rarest = x, y, bucket
    place = index.latest[rarest] if rarest >= 0 else 0
    matches = 0
    for _ in range(_LONGEST_CHAIN):
        if not place or matches == _MOST_MATCHES:
            return
        x, y = position_of_place(index, place)
        matches += int(_try_vector(search, cu, vectors, x - anchor_x, y - anchor_y))
        place = index.earlier[place]


@inline
def _find_vector(search: Search, cu: CodingUnit, vectors: _Vectors) -> None:
    vectors.best_cost = NO_COST
    known = search.leaf.earlier if search.leaf.earlier else search.leaf.parent
    if known and known.pred_mode == MODE_IBC:
        _try_vector(search, cu, vectors, known.motion.mv[0].x >> 4, known.motion.mv[0].y >> 4)
    if search.leaf.earlier:
        return
    _try_matches(search, cu, vectors)
    for distance in range(_LINE_REACH if cu.width * cu.height <= _LARGEST_LINE_AREA else 0):
        _try_vector(search, cu, vectors, -cu.width - distance, 0)
        _try_vector(search, cu, vectors, 0, -cu.height - distance)


@kernel
def _offer(search: Search, vectors: _Vectors, choice: int) -> None:
    cu = local(CodingUnit)
    prediction = local(Planes)
    assign(cu, search.leaf.undecided)
    cu.pred_mode = MODE_IBC
    if choice == _EXPLICIT:
        predictor = vectors.candidates[vectors.best_predictor]
        cu.mvd[0][0].x, cu.mvd[0][0].y = vectors.best.x - (predictor.x >> 4), vectors.best.y - (predictor.y >> 4)
        cu.mvp_idx[0] = vectors.best_predictor
        cu.amvr_shift = WHOLE_SAMPLE
    else:
        cu.merge, cu.merge_idx[0] = MERGE_REGULAR, choice
    derive_block_vector(search.coder.context, cu)
    make_planes(prediction, local(Sample, 3 * VPDU_SIZE * VPDU_SIZE), cu.width, cu.height)
    predict_ibc(search.coder.context, cu, prediction)
    try_inter(search, cu, prediction, True)


@kernel
def search_ibc(search: Search) -> None:
    """Offer the best copies for a leaf of up to 64x64 that has luma."""
    context = search.coder.context
    cu = search.leaf.undecided
    vectors = local(_Vectors)
    shortlist = local(Shortlist)
    build_ibc_list(context, cu, vectors.candidates, MAX_IBC_CANDIDATES)
    start_shortlist(shortlist, _TRIALS)
    for choice in range(MAX_IBC_CANDIDATES):
        cost = _cost_of(search, cu, vectors.candidates[choice].x >> 4, vectors.candidates[choice].y >> 4, choice + 1)
        if cost < NO_COST:
            shortlist_add(shortlist, cost, choice)
    _find_vector(search, cu, vectors)
    if vectors.best_cost < NO_COST:
        shortlist_add(shortlist, vectors.best_cost, _EXPLICIT)
    if shortlist.count:
        drop_above(shortlist, min(cost_at(shortlist, 0) * 5 // 4, search.leaf.satd_cost))
    for rank in range(shortlist.count):
        _offer(search, vectors, choice_at(shortlist, rank))

"""Uni-prediction motion estimation in each reference, starting from the AMVP, merge and cached vectors."""

from vcodec.coding.motion.vectors import scale_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.motion import Mv
from vcodec.coding.state.parameters import B_SLICE, Slice
from vcodec.encoder.search.inter.candidates import within
from vcodec.encoder.search.inter.matching import (
    Match,
    begin_match,
    refine_to_quarters,
    scan_axes,
    scan_whole,
    search_whole,
    try_nearest_whole,
    try_vector,
    try_whole,
    vector_cost,
)
from vcodec.encoder.search.inter.motion_memory import (
    CELL_SHIFT,
    CELLS_ACROSS,
    REMEMBERED_BLOCKS,
    SEARCHED_REFERENCES,
    Estimate,
)
from vcodec.encoder.search.inter.state import InterSearch
from vcodec.encoder.search.inter.weighting import unweight_source
from vcodec.encoder.search.state import NO_COST
from vcodec.jit import Ptr, assign, floor_log2, inline, kernel, local, null

_SCANNED_AREA = 64 * 64  # the smallest block that may get a raster scan
_SCAN_STEP = 8  # of the raster, in samples
_SMALLEST_SCROLLED_SIZE = 32
_REFERENCE_MARGIN = 10  # percent above the best integer cost, within which a reference gets the fractional search


@inline
def searched_references(slice_: Slice, lx: int) -> int:
    """Return how many of a list's references motion estimation looks at."""
    return min(slice_.reference_count[lx], SEARCHED_REFERENCES) if lx == 0 or slice_.slice_type == B_SLICE else 0


@inline
def reference_cost(inter: InterSearch, lx: int, ref_idx: int) -> int:
    """Return the SATD cost of the bits of a reference index."""
    return inter.bit_cost * min(ref_idx + 1, inter.context.slice.reference_count[lx] - 1)


@inline
def _cell_index(x: int, y: int) -> int:
    return (y >> CELL_SHIFT) % CELLS_ACROSS * CELLS_ACROSS + (x >> CELL_SHIFT) % CELLS_ACROSS


@inline
def _note_in_cells(cells: Ptr[Mv], cu: CodingUnit, mv: Mv) -> None:
    for y in range(cu.y, cu.y + cu.height, 1 << CELL_SHIFT):
        for x in range(cu.x, cu.x + cu.width, 1 << CELL_SHIFT):
            cells[_cell_index(x, y)] = mv


@inline
def _try_start_vectors(inter: InterSearch, match: Match, lx: int, ref_idx: int) -> None:
    context = inter.context
    cu = match.cu
    scaled = local(Mv)
    try_nearest_whole(match, match.predictors[0])
    try_nearest_whole(match, match.predictors[1])
    try_nearest_whole(match, inter.memory.cells[lx][ref_idx][_cell_index(cu.x + cu.width // 2, cu.y + cu.height // 2)])
    try_whole(match, 0, 0)
    for index in range(context.sps.max_num_merge_cand):
        if inter.merge_list[index].ref_idx[lx] == ref_idx:
            try_nearest_whole(match, inter.merge_list[index].mv[lx])
    if lx or ref_idx:
        poc = context.picture.poc
        assign(scaled, inter.estimates.of[0][0].mv)
        scale_mv(scaled, poc - context.slice.references[0][0].poc, poc - match.reference.poc)
        try_nearest_whole(match, scaled)


@kernel
def _search_reference(inter: InterSearch, match: Match, lx: int, ref_idx: int, best_cost: int) -> int:
    """Search one reference and return its integer cost. Fractions are searched only if that is near `best_cost`."""
    reach = inter.settings.search_range
    start = local(Mv)
    _try_start_vectors(inter, match, lx, ref_idx)
    if inter.settings.scroll_range and match.cu.width == match.cu.height >= _SMALLEST_SCROLLED_SIZE:
        scan_axes(match, inter.settings.scroll_range)
    assign(start, match.best)
    search_whole(match, reach)
    travelled = max(abs(match.best.x - start.x), abs(match.best.y - start.y)) >> 4
    if travelled >= _SCAN_STEP and match.cu.width * match.cu.height >= _SCANNED_AREA:
        scan_whole(match, reach, _SCAN_STEP)
        search_whole(match, _SCAN_STEP)
    cost = match.cost + reference_cost(inter, lx, ref_idx)
    if within(cost, best_cost, _REFERENCE_MARGIN):
        refine_to_quarters(match)
    else:
        match.cost = NO_COST
        try_vector(match, match.best.x, match.best.y)
    return cost


@inline
def _estimate_from_list_0(inter: InterSearch, poc: int) -> Estimate:
    """Return the estimate for a picture that is in list 0 too, or null."""
    slice_ = inter.context.slice
    for ref_idx in range(searched_references(slice_, 0)):
        if slice_.references[0][ref_idx].poc == poc:
            return inter.estimates.of[0][ref_idx]
    return null(Estimate)


@kernel
def estimate_motion(inter: InterSearch, cu: CodingUnit) -> None:
    """Fill `inter.estimates` for a unit with quarter-sample vectors."""
    memory = inter.memory
    match = local(Match)
    key = (cu.x >> 2) << 13 | (cu.y & 127) << 6 | floor_log2(cu.width) << 3 | floor_log2(cu.height)
    slot = (key * 2654435761 >> 20) % REMEMBERED_BLOCKS
    for lx in range(2):
        best_cost = NO_COST
        for ref_idx in range(searched_references(inter.context.slice, lx)):
            begin_match(match, inter, cu, lx, ref_idx)
            if match.reference.luma_weighted:
                unweight_source(inter, lx, ref_idx)
            known = _estimate_from_list_0(inter, match.reference.poc) if lx else null(Estimate)
            if not known and memory.keys[slot] == key:
                known = memory.blocks[slot].of[lx][ref_idx]
            if known:
                match.best, match.cost = known.mv, known.distortion + vector_cost(match, known.mv.x, known.mv.y)
                try_vector(match, match.predictors[0].x, match.predictors[0].y)
            else:
                best_cost = min(best_cost, _search_reference(inter, match, lx, ref_idx, best_cost))
            estimate = inter.estimates.of[lx][ref_idx]
            estimate.mv, estimate.cost = match.best, match.cost + reference_cost(inter, lx, ref_idx)
            estimate.distortion = match.cost - vector_cost(match, match.best.x, match.best.y)
            _note_in_cells(memory.cells[lx][ref_idx], cu, match.best)
    memory.keys[slot] = key
    memory.blocks[slot] = inter.estimates


@kernel
def best_reference(inter: InterSearch, lx: int) -> int:
    """Return the index of the list's reference whose estimate costs least."""
    best = 0
    for ref_idx in range(1, searched_references(inter.context.slice, lx)):
        if inter.estimates.of[lx][ref_idx].cost < inter.estimates.of[lx][best].cost:
            best = ref_idx
    return best

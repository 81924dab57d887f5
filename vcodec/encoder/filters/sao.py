"""Chooses each CTU's sample adaptive offsets (SAO, 8.8.4): new ones, those of a neighbour, or none.

The search follows the method of the reference software (VTM): the change in error is estimated from each category's
count and error sum, each offset is walked from the mean error towards zero for the least RD cost, and the best new
parameters compete with the left and upper merge candidates.

Costs are in bits: a change in squared error is divided by lambda, so that components can be added.
"""

from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import (
    SAO_BAND,
    SAO_EDGE,
    SAO_MERGE_LEFT,
    SAO_MERGE_UP,
    SAO_NEW,
    SAO_OFF,
    CtuFilters,
    Sao,
)
from vcodec.coding.state.picture import CB, Y
from vcodec.encoder.filters.sao_statistics import BANDS, EDGE_CLASSES, SaoStatistics, Tally
from vcodec.entropy.sao import largest_sao_offset
from vcodec.jit import Int8, Ptr, clear, clip, copy, inline, kernel, local

_FLAG_BITS = 0.8  # estimated for a context-coded bin


@inline
def _error_change(tally: Tally, offset: int) -> int:
    """Return what adding `offset` to a category's samples does to their squared error, clipping aside."""
    return offset * (tally.count * offset - 2 * tally.error)


@kernel
def _best_offset(tally: Tally, low: int, high: int, lambda_: float) -> tuple[int, float]:
    """Return the offset from `low` to `high` with the least cost, and that cost. Only a band offset codes a sign."""
    best, best_cost = 0, 1.0
    offset = clip((2 * tally.error + tally.count) // max(2 * tally.count, 1), low, high)
    while offset:
        bits = abs(offset) + (abs(offset) < max(high, -low)) + (low < 0 < high)
        cost = _error_change(tally, offset) / lambda_ + bits
        if cost < best_cost:
            best, best_cost = offset, cost
        offset += 1 if offset < 0 else -1
    return best, best_cost


@kernel
def _fit_edges(sao: Sao, found: SaoStatistics, edge_class: int, limit: int, lambda_: float) -> float:
    """Set the edge offsets of one class, and return their cost. The first two are at least 0, the others at most."""
    sao.kind = SAO_EDGE
    sao.position = edge_class
    cost = 0.0
    for i in range(4):
        offset, part = _best_offset(found.edges[edge_class][i], -limit * (i >= 2), limit * (i < 2), lambda_)
        sao.offsets[i] = offset
        cost += part
    return cost


@kernel
def _fit_bands(sao: Sao, found: SaoStatistics, limit: int, lambda_: float) -> float:
    """Set the four consecutive bands that gain most, and return their cost with the 5 bits of the band position."""
    offsets, costs = local(Int8, BANDS), local(float, BANDS)
    for band in range(BANDS):
        offsets[band], costs[band] = _best_offset(found.bands[band], -limit, limit, lambda_)
    sao.kind = SAO_BAND
    best = 0.0
    for first in range(BANDS - 3):
        cost = costs[first] + costs[first + 1] + costs[first + 2] + costs[first + 3]
        if first == 0 or cost < best:
            sao.position = first
            best = cost
    copy(sao.offsets, offsets + sao.position, 4)
    return best + 5


@kernel
def _fit(best: Ptr[Sao], found: Ptr[SaoStatistics], count: int, limit: int, lambda_: float) -> float:
    """Choose new parameters for `count` components that share their type and edge class."""
    trial = local(Sao, 2)
    best_cost = 0.0
    clear(best, count)
    for edge_class in range(EDGE_CLASSES + 1):
        cost = 3.0 if edge_class < EDGE_CLASSES else 1.0
        for i in range(count):
            if edge_class < EDGE_CLASSES:
                cost += _fit_edges(trial[i], found[i], edge_class, limit, lambda_)
            else:
                cost += _fit_bands(trial[i], found[i], limit, lambda_)
        if cost < best_cost:
            best_cost = cost
            copy(best, trial, count)
    return best_cost + _FLAG_BITS


@kernel
def _merge_cost(other: CtuFilters, found: Ptr[SaoStatistics], lambda_: float, chroma_lambda: float) -> float:
    """Return the change in error, in bits, from taking a neighbour's parameters."""
    cost = 0.0
    for component in range(3):
        sao = other.sao[component]
        change = 0
        if sao.kind != SAO_OFF:
            own = found[component]
            tallies = own.bands + sao.position if sao.kind == SAO_BAND else own.edges[sao.position]
            for i in range(4):
                change += _error_change(tallies[i], sao.offsets[i])
        cost += change / (lambda_ if component == Y else chroma_lambda)
    return cost


@kernel
def _choose_for_ctu(
    coded: CodedPicture, found: Ptr[SaoStatistics], address: int, lambda_: float, chroma_lambda: float
) -> float:
    """Set a CTU's parameters, new or merged, and return their cost."""
    ctu = coded.ctus[address]
    limit = largest_sao_offset(coded.sps.bit_depth)
    filters = ctu.filters
    clear(filters.sao, 3)
    filters.sao_merge = SAO_NEW
    best = _fit(filters.sao, found, 1, limit, lambda_) + _FLAG_BITS * ((ctu.x > 0) + (ctu.y > 0))
    if coded.sps.component_count > 1:
        best += _fit(filters.sao + CB, found + CB, 2, limit, chroma_lambda)
    flags = 0
    for merge in range(SAO_MERGE_LEFT, SAO_MERGE_UP + 1):
        if ctu.x if merge == SAO_MERGE_LEFT else ctu.y:
            other = coded.ctus[address - (1 if merge == SAO_MERGE_LEFT else coded.pps.width_in_ctbs)].filters
            flags += 1
            cost = _merge_cost(other, found, lambda_, chroma_lambda) + _FLAG_BITS * flags
            if cost < best:
                best = cost
                filters.sao_merge = merge
                copy(filters.sao, other.sao, 3)
    return best


@kernel
def choose_sao(coded: CodedPicture, found: Ptr[SaoStatistics], lambda_: float, chroma_lambda: float) -> int:
    """Set every CTU's offsets from `gather_statistics`, and return a bit for each component that has any."""
    count = coded.pps.width_in_ctbs * coded.pps.height_in_ctbs
    cost = 0.0
    used = 0
    for address in range(count):
        cost += _choose_for_ctu(coded, found + 3 * address, address, lambda_, chroma_lambda)
    for address in range(count):
        filters = coded.ctus[address].filters
        if cost >= 0:
            clear(filters.sao, 3)
            filters.sao_merge = SAO_NEW
        for component in range(3):
            used |= (filters.sao[component].kind != SAO_OFF) << component
    return used

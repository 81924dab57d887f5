"""A sorted list that keeps the N cheapest of many candidates."""

from vcodec.jit import Ptr, Struct, array, inline

LONGEST_SHORTLIST = 12
_CHOICE_BITS = 12


class Shortlist(Struct):
    """Candidates in order of rising cost. Each has a choice: a number of 12 bits that identifies it to the caller."""

    count: int  # candidates held
    capacity: int  # the most that are kept, up to LONGEST_SHORTLIST
    entries: Ptr[int] = array(LONGEST_SHORTLIST + 1)  # cost << _CHOICE_BITS | choice


@inline
def start_shortlist(shortlist: Shortlist, capacity: int) -> None:
    shortlist.count = 0
    shortlist.capacity = capacity


@inline
def shortlist_add(shortlist: Shortlist, cost: int, choice: int) -> None:
    entry = cost << _CHOICE_BITS | choice
    rank = shortlist.count
    while rank and shortlist.entries[rank - 1] > entry:
        shortlist.entries[rank] = shortlist.entries[rank - 1]
        rank -= 1
    shortlist.entries[rank] = entry
    shortlist.count = min(shortlist.count + 1, shortlist.capacity)


@inline
def cost_at(shortlist: Shortlist, rank: int) -> int:
    return shortlist.entries[rank] >> _CHOICE_BITS


@inline
def choice_at(shortlist: Shortlist, rank: int) -> int:
    return shortlist.entries[rank] & ((1 << _CHOICE_BITS) - 1)


@inline
def drop_above(shortlist: Shortlist, limit: int) -> None:
    """Remove the candidates that cost more than `limit`."""
    while shortlist.count and cost_at(shortlist, shortlist.count - 1) > limit:
        shortlist.count -= 1

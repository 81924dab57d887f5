"""The cheapest few of many candidates."""

from vcodec.jit import Ptr, Struct, array, inline

LONGEST_SHORTLIST = 12
_CHOICE_BITS = 12


class Shortlist(Struct):
    """Candidates in order of rising cost. A choice is a number of 12 bits, whose meaning is the user's."""

    count: int
    capacity: int
    entries: Ptr[int] = array(LONGEST_SHORTLIST + 1)


@inline
def start_shortlist(shortlist: Shortlist, capacity: int) -> None:
    shortlist.count, shortlist.capacity = 0, capacity


@inline
def shortlist_add(shortlist: Shortlist, cost: int, choice: int) -> None:
    entry, rank = cost << _CHOICE_BITS | choice, shortlist.count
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

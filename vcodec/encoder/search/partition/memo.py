"""A cache of the result for each block of the current CTU, since other orders of splits may reach it again."""

from vcodec.coding.partition import Node
from vcodec.coding.state.blocks import CodingUnit
from vcodec.jit import Int8, Int32, Ptr, Struct, array, assign, clear, floor_log2, inline

_SLOTS = 4096


class Visit(Struct):
    """The result of the latest search of a block."""

    cu: CodingUnit  # the best leaf, without its residual
    tried: Int8  # a bit for each split that was tried
    winner: Int8  # the best split, or NO_SPLIT


class Memo(Struct):
    """A hash table of visits, in which a new block replaces an old one."""

    keys: Ptr[Int32] = array(_SLOTS)  # each slot's block, by size, tree and position in the CTU; 0 if empty
    visits: Ptr[Visit] = array(_SLOTS)


@inline
def _key_and_slot(node: Node) -> tuple[int, int]:
    shape = (floor_log2(node.width) * 8 + floor_log2(node.height)) * 4 + node.tree
    key = shape << 10 | (node.y & 127) << 3 | (node.x & 127) >> 2
    return key, (key * 0x9E3779B1 >> 16) % _SLOTS


@inline
def forget_visits(memo: Memo) -> None:
    clear(memo.keys, _SLOTS)


@inline
def recall_visit(memo: Memo, node: Node, visit: Visit) -> bool:
    """Copy what is known of a block to `visit`, and tell whether there is anything."""
    key, slot = _key_and_slot(node)
    if memo.keys[slot] == key:
        assign(visit, memo.visits[slot])
    return memo.keys[slot] == key


@inline
def note_visit(memo: Memo, node: Node, cu: CodingUnit, tried: int, winner: int) -> None:
    key, slot = _key_and_slot(node)
    visit = memo.visits[slot]
    memo.keys[slot] = key
    visit.cu = cu
    visit.tried = tried
    visit.winner = winner

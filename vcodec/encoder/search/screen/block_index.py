"""The hash table of the IBC search: finds the places near a CTU where the source repeats a 4x4 luma block."""

from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes, Y, sample_at
from vcodec.jit import Int16, Int32, Ptr, Struct, Uint16, array, clear, inline, kernel, table
from vcodec.jit.simd import dot_pairs, load, load_rows, total

_BUCKET_BITS = 14
_MOST_PLACES = 256 * 128
_MULTIPLIERS = table(Int16, [pow(3, 40 + 7 * index, 32749) | 1 for index in range(16)])


class BlockIndex(Struct):
    """A chained hash table of every 4x4 block in a window: the CTU, and as much left of it as block vectors reach.

    A place is one more than a block's index in the window, column after column; 0 ends a chain.
    """

    left: Int32  # of the window, in luma samples
    top: Int32
    log2_height: Int32
    latest: Ptr[Uint16] = array(1 << _BUCKET_BITS)  # the first place of each bucket's chain
    counts: Ptr[Uint16] = array(1 << _BUCKET_BITS)  # the length of each chain
    earlier: Ptr[Uint16] = array(_MOST_PLACES + 1)  # the next place in the chain, by place


@inline
def vector_reach(log2_ctb_size: int) -> int:
    """Return how far right of a reconstructed sample coding must get for that to leave the IBC buffer."""
    return 128 * 128 >> log2_ctb_size


@inline
def bucket_at(source: Planes, x: int, y: int) -> int:
    """Return the hash of the 4x4 luma block at a position."""
    samples = load_rows(sample_at(source, Y, x, y), source.stride[Y], 4, 4)
    return (total(dot_pairs(samples, load(_MULTIPLIERS, 0, 16))) * 0x9E3779B1 >> 18) & ((1 << _BUCKET_BITS) - 1)


@inline
def position_of_place(index: BlockIndex, place: int) -> tuple[int, int]:
    return index.left + ((place - 1) >> index.log2_height), index.top + ((place - 1) & ((1 << index.log2_height) - 1))


@kernel
def build_index(index: BlockIndex, context: Context, source: Planes) -> None:
    ctu = context.ctu
    log2_size = context.sps.log2_ctb_size
    index.left, index.top = max(ctu.x - vector_reach(log2_size), 0), ctu.y
    index.log2_height = log2_size
    clear(index.latest, 1 << _BUCKET_BITS)
    clear(index.counts, 1 << _BUCKET_BITS)
    for x in range(index.left, min(ctu.x + (1 << log2_size), context.pps.width) - 3):
        for y in range(ctu.y, min(ctu.y + (1 << log2_size), context.pps.height) - 3):
            bucket = bucket_at(source, x, y)
            place = ((x - index.left) << log2_size) + y - ctu.y + 1
            index.earlier[place] = index.latest[bucket]
            index.latest[bucket] = place
            index.counts[bucket] += 1

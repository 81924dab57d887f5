"""A cache of what motion estimation has found along a row of CTUs."""

from vcodec.coding.state.motion import Mv
from vcodec.jit import Int32, Ptr, Struct, array, clear, kernel

SEARCHED_REFERENCES = 4  # in each list
REMEMBERED_BLOCKS = 1024
CELL_SHIFT = 3  # a cell is 8x8 luma samples
CELLS_ACROSS = 16  # in the largest CTU


class Estimate(Struct):
    """The result of motion estimation in one reference picture."""

    mv: Mv  # in 1/16 samples
    distortion: int  # its SATD, as a cost
    cost: int  # its SATD cost, with the bits of the vector and the reference index


class BlockEstimates(Struct):
    """A block's estimates, by list and reference index."""

    of: Ptr[Ptr[Estimate]] = array(2, SEARCHED_REFERENCES)


class MotionMemory(Struct):
    """Earlier estimates: by block, for other orders of splits that reach it, and by place, as starting points."""

    keys: Ptr[Int32] = array(REMEMBERED_BLOCKS)  # a hash table: each slot's block, by position and size; 0 if empty
    blocks: Ptr[BlockEstimates] = array(REMEMBERED_BLOCKS)  # each slot's estimates
    # The latest vector found at each place of a CTU: [list][ref_idx][cell].
    cells: Ptr[Ptr[Ptr[Mv]]] = array(2, SEARCHED_REFERENCES, CELLS_ACROSS * CELLS_ACROSS)


@kernel
def forget_motion(memory: MotionMemory) -> None:
    """Empty the cache at the start of a row, so that no result depends on what the thread did before."""
    clear(memory.keys, REMEMBERED_BLOCKS)
    for lx in range(2):
        for ref_idx in range(SEARCHED_REFERENCES):
            clear(memory.cells[lx][ref_idx], CELLS_ACROSS * CELLS_ACROSS)

"""What motion estimation has found along a row of CTUs."""

from vcodec.coding.state.motion import Mv
from vcodec.jit import Int32, Ptr, Struct, array, clear, kernel

SEARCHED_REFERENCES = 4
REMEMBERED_BLOCKS = 1024
CELL_SHIFT, CELLS_ACROSS = 3, 16


class Estimate(Struct):
    """The best vector into one reference, and its rough cost without and with bits."""

    mv: Mv
    distortion: int
    cost: int


class BlockEstimates(Struct):
    """A block's estimates, by list and reference index."""

    of: Ptr[Ptr[Estimate]] = array(2, SEARCHED_REFERENCES)


class MotionMemory(Struct):
    """Estimates by block, for other splits that reach it, and the latest vector for each place in a CTU."""

    keys: Ptr[Int32] = array(REMEMBERED_BLOCKS)
    blocks: Ptr[BlockEstimates] = array(REMEMBERED_BLOCKS)
    cells: Ptr[Ptr[Ptr[Mv]]] = array(2, SEARCHED_REFERENCES, CELLS_ACROSS * CELLS_ACROSS)


@kernel
def forget_motion(memory: MotionMemory) -> None:
    """Begin a row, so that no result depends on what the thread did before."""
    clear(memory.keys, REMEMBERED_BLOCKS)
    for lx in range(2):
        for ref_idx in range(SEARCHED_REFERENCES):
            clear(memory.cells[lx][ref_idx], CELLS_ACROSS * CELLS_ACROSS)

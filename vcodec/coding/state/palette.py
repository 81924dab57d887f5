"""The palette predictor, and the layout of a palette unit's data."""

from vcodec.coding.state.blocks import CHROMA_TREE, LUMA_TREE, SINGLE_TREE, CodingUnit
from vcodec.coding.state.parameters import Sequence
from vcodec.jit import Int8, Int16, Ptr, Struct, array, inline

MAX_PREDICTOR_SIZE = 63

SIZE, ESCAPES_PRESENT, TRANSPOSED, LENGTH, INDICES = range(5)
"""Offsets in `CodingUnit.palette`.

They hold CurrentPaletteSize, palette_escape_val_present_flag, palette_transpose_flag, the length of all the data, and
PaletteIndexMap, row after row. An index equal to the size marks an escape.

Each component of the tree follows with its colours, and then its escape values in a map like that of the indices.
"""


class PalettePredictor(Struct):
    """The predictor palette: colours of earlier palettes, the latest first."""

    size: Ptr[Int8] = array(2)  # PredictorPaletteSize of the luma or single tree, and of the chroma tree
    entries: Ptr[Ptr[Int16]] = array(3, MAX_PREDICTOR_SIZE)  # PredictorPaletteEntries[component][entry]


@inline
def palette_components(sps: Sequence, cu: CodingUnit) -> tuple[int, int]:
    """Return the first component of the unit's tree, and the one after its last."""
    return int(cu.tree == CHROMA_TREE), 1 if cu.tree == LUMA_TREE else sps.component_count


@inline
def index_map_size(sps: Sequence, cu: CodingUnit) -> tuple[int, int]:
    first = int(cu.tree == CHROMA_TREE)
    return cu.width >> sps.shift_x[first], cu.height >> sps.shift_y[first]


@inline
def max_palette_size(cu: CodingUnit) -> int:
    """Return maxNumPaletteEntries."""
    return 31 if cu.tree == SINGLE_TREE else 15


@inline
def colours_offset(sps: Sequence, cu: CodingUnit, component: int) -> int:
    """Return where a component's colours lie; for the one after the last, the length of the data."""
    width, height = index_map_size(sps, cu)
    earlier = component - int(cu.tree == CHROMA_TREE)
    return INDICES + width * height + earlier * (max_palette_size(cu) + width * height)


@inline
def colours_of(sps: Sequence, cu: CodingUnit, component: int) -> Ptr[Int16]:
    """Return a component's CurrentPaletteEntries."""
    return cu.palette + colours_offset(sps, cu, component)


@inline
def escapes_of(sps: Sequence, cu: CodingUnit, component: int) -> Ptr[Int16]:
    """Return a component's PaletteEscapeVal, laid out like the indices."""
    return colours_of(sps, cu, component) + max_palette_size(cu)

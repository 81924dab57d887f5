"""The palette predictor, and the layout of a palette unit's data."""

from vcodec.jit import Int8, Int16, Ptr, Struct, array

MAX_PALETTE_SIZE = 31
MAX_PREDICTOR_SIZE = 63

COLOURS = 0
"""Where CurrentPaletteEntries lie in `CodingUnit.palette`: 32 to a component."""
SIZE = 96
"""Where CurrentPaletteSize lies. It is also the index that marks an escape."""
ESCAPES_PRESENT = 97
TRANSPOSED = 98
INDICES = 100
"""Where PaletteIndexMap starts, row after row. The escape values of each component follow, in maps of the same size."""


class PalettePredictor(Struct):
    """Colours of earlier palettes, the latest first."""

    size: Ptr[Int8] = array(2)  # of the luma or single tree, and of the chroma tree
    entries: Ptr[Ptr[Int16]] = array(3, MAX_PREDICTOR_SIZE)

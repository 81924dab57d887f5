"""What a search carries along a row of CTUs, and the costs by which it compares candidates."""

from vcodec.coding.state.blocks import MAX_CODED_SIZE, CodingUnit, TransformUnit
from vcodec.coding.state.palette import PalettePredictor
from vcodec.coding.state.picture import Planes
from vcodec.encoder.search.inter.motion_memory import MotionMemory
from vcodec.encoder.search.residual.level_costs import Rates
from vcodec.encoder.search.screen.block_index import BlockIndex
from vcodec.encoder.search.settings import Settings
from vcodec.entropy.cabac import BIT_SHIFT, Models
from vcodec.entropy.coder import QuantisationGroup, SliceCoder
from vcodec.jit import Int16, Int32, Ptr, Ref, Sample, Struct, array, inline

NO_COST = 1 << 61
FRACTION_BITS = 8
"""Of lambdas and weights."""
LARGEST_AREA = 128 * 128
MOST_TRANSFORMS = 4


class Trial(Struct):
    """A coding unit with room for its transform units and levels."""

    cu: CodingUnit
    transforms: Ptr[TransformUnit] = array(MOST_TRANSFORMS)
    levels: Ptr[Int16] = array(3 * MOST_TRANSFORMS * MAX_CODED_SIZE**2)


class CoderState(Struct):
    """What coding a block changes in the entropy coder."""

    models: Models
    group: QuantisationGroup
    palette: PalettePredictor  # kept only if the stream has palettes


class Leaf(Struct):
    """The search for the best way to code one block without splitting it."""

    undecided: CodingUnit
    mode_type: int
    parent: Ref[CodingUnit]
    earlier: Ref[CodingUnit]
    cost: int
    distortion: int
    satd_cost: int
    before: CoderState
    after: CoderState  # of the best
    best: Trial
    prediction: Planes  # of the best, unless it is intra
    samples: Ptr[Sample] = array(3 * LARGEST_AREA)


class Search(Struct):
    """The entropy coder in it only counts."""

    coder: SliceCoder
    source: Planes  # with luma mapping, in the mapped domain like the reconstruction
    unmapped_source: Planes  # like the references
    settings: Settings
    motion_memory: Ref[MotionMemory]
    leaf: Ref[Leaf]
    qp: int
    lambda_: int
    sqrt_lambda: int
    weights: Ptr[Int32] = array(3)
    rates: Rates
    block_index: BlockIndex  # only with IBC


@inline
def rd_cost(search: Search, distortion: int, bits: int) -> int:
    """Return the cost of a weighted squared error and of bits in units of 1 / ONE_BIT."""
    return (distortion << BIT_SHIFT) + search.lambda_ * (bits >> FRACTION_BITS)


@inline
def rough_cost(search: Search, difference: int, bits: int) -> int:
    """Return the cost of a SAD or a SATD and of bits."""
    return (difference << BIT_SHIFT) + (search.sqrt_lambda * bits >> FRACTION_BITS)


@inline
def weighted(search: Search, component: int, squared_error: int) -> int:
    """Return an error as it counts; chroma's weight makes up for its own QP."""
    return squared_error * search.weights[component] >> FRACTION_BITS


@inline
def make_planes(planes: Planes, samples: Ptr[Sample], width: int, height: int) -> None:
    """Lay three planes, each `width` to a row, over 3 * width * height samples."""
    for component in range(3):
        planes.samples[component], planes.stride[component] = samples + component * width * height, width

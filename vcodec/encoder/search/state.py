"""The state of the search along a row of CTUs, and the costs by which it compares candidates.

RD cost      (SSE + lambda * bits) << BIT_SHIFT, from `rd_cost`. It decides between fully coded candidates.
SATD cost    (SATD or SAD + sqrt(lambda) * bits) << BIT_SHIFT, from `rough_cost`. It ranks predictions beforehand.
distortion   Unless stated otherwise, the sum of squared errors (SSE), weighted by component.
bits         Unless stated otherwise, fractional CABAC bits in units of 1 / ONE_BIT.
"""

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
"""An infinite cost: there is no candidate, or it was abandoned."""
FRACTION_BITS = 8
"""Lambdas and distortion weights are fixed-point numbers with this many fractional bits."""
LARGEST_AREA = 128 * 128  # luma samples in a coding unit
MOST_TRANSFORMS = 4  # transform units in a coding unit


class Trial(Struct):
    """A candidate coding unit, with memory of its own for its transform units and coefficient levels."""

    cu: CodingUnit  # the candidate, whose pointers lead into the two arrays below
    transforms: Ptr[TransformUnit] = array(MOST_TRANSFORMS)  # what `cu.transforms` points to
    levels: Ptr[Int16] = array(3 * MOST_TRANSFORMS * MAX_CODED_SIZE**2)  # of all its blocks, or its palette data


class CoderState(Struct):
    """A snapshot of what coding a block changes in the entropy coder, so that the search can go back to it."""

    models: Models  # the CABAC contexts
    group: QuantisationGroup  # the state of QP coding in the current quantisation group
    palette: PalettePredictor  # kept only if the stream has palettes


class Leaf(Struct):
    """The mode decision for one block as a single coding unit (a leaf of the coding tree): its inputs and result."""

    undecided: CodingUnit  # the block's position, size, tree and QP, with no mode; each candidate starts as a copy
    mode_type: int  # modeType: ANY_MODE, INTRA_ONLY or INTER_ONLY
    parent: Ref[CodingUnit]  # the best unsplit unit of the nearest enclosing block that has one, or null
    earlier: Ref[CodingUnit]  # the best unit of this same block when another order of splits reached it, or null
    cost: int  # RD cost of `best`, without the split flags; NO_COST until there is one
    distortion: int  # weighted SSE of `best`
    satd_cost: int  # lowest SATD cost of the inter candidates, or NO_COST; for early termination of intra and IBC
    before: CoderState  # the entropy coder before the unit
    after: CoderState  # the entropy coder after `best`
    best: Trial  # the candidate with the lowest RD cost so far
    prediction: Planes  # the prediction of `best`, if that is MODE_INTER
    samples: Ptr[Sample] = array(3 * LARGEST_AREA)  # the memory behind `prediction`


class Search(Struct):
    """What every decision along one row of CTUs shares: the source, the lambda, and an entropy coder to count bits."""

    coder: SliceCoder  # counts bits and writes none; `coder.context` has the parameter sets, slice, picture and CTU
    source: Planes  # the original picture; with LMCS, its luma is in the mapped domain like the reconstruction
    unmapped_source: Planes  # the original without LMCS, like the reference pictures
    settings: Settings  # the effort that the config asks for
    motion_memory: Ref[MotionMemory]  # earlier results of motion estimation in this row
    leaf: Ref[Leaf]  # the block whose modes are being tried
    qp: int  # QpY of the current quantisation group
    lambda_: int  # the SSE that one bit is worth, << FRACTION_BITS
    sqrt_lambda: int  # the SAD or SATD that one bit is worth, << FRACTION_BITS
    weights: Ptr[Int32] = array(3)  # of each component's SSE, << FRACTION_BITS
    rates: Rates  # the rate tables of RDOQ and of the trellis
    block_index: BlockIndex  # the hash table of the IBC search; filled only with IBC


@inline
def rd_cost(search: Search, distortion: int, bits: int) -> int:
    """Return the RD cost of a weighted SSE and of bits in units of 1 / ONE_BIT."""
    return (distortion << BIT_SHIFT) + search.lambda_ * (bits >> FRACTION_BITS)


@inline
def rough_cost(search: Search, difference: int, bits: int) -> int:
    """Return the SATD cost of a SAD or a SATD and of bits in units of 1 / ONE_BIT."""
    return (difference << BIT_SHIFT) + (search.sqrt_lambda * bits >> FRACTION_BITS)


@inline
def weighted(search: Search, component: int, squared_error: int) -> int:
    """Return a component's SSE as distortion; chroma's weight makes up for its own QP."""
    return squared_error * search.weights[component] >> FRACTION_BITS


@inline
def make_planes(planes: Planes, samples: Ptr[Sample], width: int, height: int) -> None:
    """Lay three planes, each `width` to a row, over 3 * width * height samples."""
    for component in range(3):
        planes.samples[component], planes.stride[component] = samples + component * width * height, width

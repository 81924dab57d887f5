"""Prepares a block's coefficients for RDOQ and the trellis: as magnitudes in quantisation steps, in scan order."""

from vcodec.coding.residual.scaling import block_qp, level_scale
from vcodec.coding.state.blocks import MAX_CODED_SIZE, CodingUnit, TransformUnit
from vcodec.coding.state.picture import Y
from vcodec.encoder.search.residual.level_costs import RATE_BITS, Rates
from vcodec.encoder.search.state import Search
from vcodec.entropy.residual import TALLY_SIZE, coded_shape
from vcodec.jit import Int16, Int32, Ptr, Ref, Struct, Uint8, Uint16, array, clear, clip, floor_log2, inline, kernel
from vcodec.jit.simd import Vec, largest, load, load_rows, maximum, minimum, shuffle, splat, store, total
from vcodec.tables.scan import DIAGONAL_SCAN, subblock_shape

STEP_BITS = 7
STEP = 1 << STEP_BITS
"""A magnitude of one quantisation step."""
NO_PATH = 1 << 29
"""An infinite cost that fits a 32-bit lane."""
_LARGEST_MAGNITUDE = 32760 * STEP
_LARGEST_ERROR = 8 * STEP - 1
_MOST_SUBBLOCKS = 64


class ScanBlock(Struct):
    """A transform block while it is quantised. A cost is a rate plus a squared error over lambda, in 1/256 bit."""

    rates: Ref[Rates]
    coefficients: Ptr[Int32]  # the input, row after row
    levels: Ptr[Int16]  # the output (TransCoeffLevel), row after row
    stride: int  # of both
    chroma: bool
    multiplier: int  # with `shift`, turns a coefficient into a magnitude, in 1 / STEP quantisation steps
    shift: int
    step_cost: int  # of an error of one step
    scan: Ptr[Uint8]  # the diagonal scan within a sub-block, as y << 4 | x
    grid: Ptr[Uint8]  # the diagonal scan of the sub-blocks, likewise
    sub_width: int  # log2 of a sub-block's width
    sub_height: int  # log2 of its height
    subblocks: int  # their number
    last_x: Ptr[Int16]  # the rate of each column as that of the last significant position
    last_y: Ptr[Int16]  # the same for each row
    peaks: Ptr[Int32] = array(_MOST_SUBBLOCKS)  # each sub-block's largest magnitude
    zero_costs: Ptr[Int32] = array(_MOST_SUBBLOCKS)  # the cost of leaving each sub-block all zero
    magnitudes: Ptr[Ptr[Int32]] = array(_MOST_SUBBLOCKS, 16)  # [sub-block][scan position]
    tallies: Ptr[Uint16]  # sums over each position's context template; see entropy/residual.py
    tally_stride: int
    tally_memory: Ptr[Uint16] = array(TALLY_SIZE)  # the memory behind `tallies`, with a border


@inline
def error_cost(scan: ScanBlock, error: int) -> int:
    """Return the cost of a quantisation error, given as a magnitude."""
    size = min(abs(error), _LARGEST_ERROR)
    return ((size * size + 32 >> 6) * scan.step_cost + 128) >> 8


@inline
def error_costs(scan: ScanBlock, errors: Vec) -> Vec:
    sizes = minimum(abs(errors), _LARGEST_ERROR)
    return ((sizes * sizes + 32 >> 6) * scan.step_cost + 128) >> 8


@inline
def subblock_origin(scan: ScanBlock, subblock: int) -> tuple[int, int]:
    return (scan.grid[subblock] & 15) << scan.sub_width, scan.grid[subblock] >> 4 << scan.sub_height


@inline
def position_in(scan: ScanBlock, left: int, top: int, position: int) -> tuple[int, int]:
    return left + (scan.scan[position] & 15), top + (scan.scan[position] >> 4)


@inline
def to_magnitude(scan: ScanBlock, coefficient: int) -> int:
    return min(abs(coefficient) * scan.multiplier >> scan.shift, _LARGEST_MAGNITUDE)


@kernel
def set_up(scan: ScanBlock, search: Search, cu: CodingUnit, tu: TransformUnit, component: int, weight: int) -> None:
    """Prepare all but the magnitudes. `weight` scales the block's squared error."""
    context = search.coder.context
    block = tu.blocks[component]
    scale, shift = level_scale(context, block, block_qp(context, cu, tu, component))
    scan.shift = max(13 + floor_log2(scale) - shift - STEP_BITS, 0)
    scan.multiplier = ((1 << (shift + STEP_BITS + scan.shift)) + (scale >> 1)) // scale
    step = scale / (1 << shift)
    gain = 1.0 if block.transform_skip else block.width * block.height / (1 << 2 * (15 - context.sps.bit_depth))
    scan.step_cost = clip(int(step * step * gain * (weight << RATE_BITS) / search.lambda_), 16, 16000)

    log2_width, log2_height = coded_shape(context, cu, component, block)
    scan.sub_width, scan.sub_height = subblock_shape(log2_width, log2_height)
    scan.scan = DIAGONAL_SCAN[scan.sub_width][scan.sub_height]
    scan.grid = DIAGONAL_SCAN[log2_width - scan.sub_width][log2_height - scan.sub_height]
    scan.subblocks = 1 << (log2_width + log2_height - scan.sub_width - scan.sub_height)
    scan.rates = search.rates
    scan.chroma = component != Y
    scan.levels = block.levels
    scan.stride = min(block.width, MAX_CODED_SIZE)
    positions = search.rates.last_position[scan.chroma]
    scan.last_x, scan.last_y = positions[0][floor_log2(block.width)], positions[1][floor_log2(block.height)]


@kernel
def peak_magnitude(scan: ScanBlock, count: int) -> int:
    """Return the largest magnitude among the block's `count` coefficients."""
    if count < 16:
        return to_magnitude(scan, largest(abs(load_rows(scan.coefficients, count - 4, 4, 2))))
    peaks = splat(0, Int32, 16)
    for index in range(0, count, 16):
        peaks = maximum(peaks, abs(load(scan.coefficients, index, 16)))
    return to_magnitude(scan, largest(peaks))


def _diagonal_order(lane: int, _lanes: int) -> int:
    return (0, 4, 1, 8, 5, 2, 12, 9, 6, 3, 13, 10, 7, 14, 11, 15)[lane]


@kernel
def measure(scan: ScanBlock, threshold: int) -> tuple[int, int]:
    """Fill in the magnitudes. Return the last sub-block with one of at least `threshold`, and the cost of all zeros."""
    last = -1
    zero_cost = 0
    for subblock in range(scan.subblocks):
        left, top = subblock_origin(scan, subblock)
        source = scan.coefficients + (top * scan.stride + left)
        target = scan.magnitudes[subblock]
        if scan.sub_width == 2:
            sizes = minimum(abs(load_rows(source, scan.stride, 4, 4)), (1 << 17) - 1) * scan.multiplier >> scan.shift
            store(target, 0, minimum(shuffle(sizes, sizes, _diagonal_order, 16), _LARGEST_MAGNITUDE))
        else:
            clear(target, 16)
            for position in range(1 << (scan.sub_width + scan.sub_height)):
                x, y = position_in(scan, 0, 0, position)
                target[position] = to_magnitude(scan, source[y * scan.stride + x])
        magnitudes = load(target, 0, 16)
        scan.peaks[subblock] = largest(magnitudes)
        scan.zero_costs[subblock] = total(error_costs(scan, magnitudes))
        zero_cost += scan.zero_costs[subblock]
        last = subblock if scan.peaks[subblock] >= threshold else last
    return last, zero_cost


@inline
def start_tallies(scan: ScanBlock, last_subblock: int) -> None:
    """Clear the tallies of neighbours, as far as the scan reaches."""
    reach = (scan.grid[last_subblock] & 15) + (scan.grid[last_subblock] >> 4) + 1
    scan.tally_stride = min(reach << scan.sub_width, scan.stride) + 2
    clear(scan.tally_memory, (min(reach << scan.sub_height, MAX_CODED_SIZE) + 2) * scan.tally_stride)
    scan.tallies = scan.tally_memory + (2 * scan.tally_stride + 2)


@inline
def put_level(scan: ScanBlock, x: int, y: int, size: int) -> None:
    """Store a level with its coefficient's sign."""
    index = y * scan.stride + x
    scan.levels[index] = -size if scan.coefficients[index] < 0 else size

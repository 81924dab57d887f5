"""The cross-component linear model (CCLM, 8.4.5.2.14): chroma from luma, by a line fitted to four neighbours."""

from vcodec.coding.intra.references import available_above, available_left
from vcodec.coding.state.blocks import CCLM_BOTH, CCLM_LEFT, CCLM_TOP, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Y, sample_at
from vcodec.dsp.cclm import apply_linear_model, downsample
from vcodec.jit import Int8, Ptr, Sample, Struct, array, floor_log2, inline, kernel, local, table

_RECIPROCALS = table(Int8, (8, 15, 14, 13, 13, 12, 12, 11, 11, 10, 10, 9, 9, 9, 9, 8))  # divSigTable | 8


class CollocatedLuma(Struct):
    """The luma under a chroma block, at the chroma's resolution. Position and size are in chroma samples."""

    storage: Ptr[Sample] = array(32 * 64)  # the downsampled luma, if chroma is subsampled
    samples: Ptr[Sample]  # pDsY: `storage`, or in 4:4:4 the picture itself
    stride: int
    x: int
    y: int
    width: int
    height: int
    above: int  # numSampT of CCLM_TOP: the neighbouring samples that it uses
    beside: int  # numSampL of CCLM_LEFT


@inline
def _uses_cross_filter(context: Context) -> bool:
    """Tell whether luma is downsampled with the five-tap cross, and not with the six-tap filter."""
    return context.sps.shift_y[1] != 0 and context.sps.chroma_vertical_collocated


@kernel
def downsample_luma(
    context: Context, cu: CodingUnit, x: int, y: int, width: int, height: int, luma: CollocatedLuma
) -> None:
    """Prepare `luma` for every mode and both components of a chroma block."""
    shift_x, shift_y = context.sps.shift_x[1], context.sps.shift_y[1]
    planes = context.picture.planes
    luma_x, luma_y = x << shift_x, y << shift_y
    further = min(width, height)
    above = available_above(context, cu, luma_x, luma_y, width << shift_x, (width + further) << shift_x, True)
    beside = available_left(context, cu, luma_x, luma_y, height << shift_y, (height + further) << shift_y, True)
    luma.x, luma.y, luma.width, luma.height = x, y, width, height
    luma.above, luma.beside = above >> shift_x, beside >> shift_y
    source, stride = sample_at(planes, Y, luma_x, luma_y), planes.stride[Y]
    if shift_x:
        downsample(
            source, stride, luma.storage, width, height, shift_y, _uses_cross_filter(context), beside > 0, above > 0
        )
        luma.samples, luma.stride = luma.storage, width
    else:
        luma.samples, luma.stride = source, stride


@inline
def _neighbouring_luma(context: Context, luma: CollocatedLuma, x: int, y: int) -> int:
    """Return the downsampled luma at a position beside the block, counted from its top left."""
    shift_x, shift_y = context.sps.shift_x[1], context.sps.shift_y[1]
    planes = context.picture.planes
    at, stride = sample_at(planes, Y, (luma.x + x) << shift_x, (luma.y + y) << shift_y), planes.stride[Y]
    if not shift_x:
        return at[0]
    before = 0 if x == 0 and not luma.beside else -1
    if not shift_y or (y < 0 and luma.y << 1 == context.ctu.y):  # only one line of the CTU above is kept
        at += shift_y * stride
        return (at[before] + 2 * at[0] + at[1] + 2) >> 2
    if _uses_cross_filter(context):
        return (at[before] + 4 * at[0] + at[1] + at[0 if y == 0 and not luma.above else -stride] + at[stride] + 4) >> 3
    return (at[before] + 2 * at[0] + at[1] + at[stride + before] + 2 * at[stride] + at[stride + 1] + 4) >> 3


@inline
def _pick_pairs(context: Context, luma: CollocatedLuma, component: int, mode: int, pairs: Ptr[int]) -> int:
    """Choose neighbours, as luma << 16 | chroma, and return how many there are: 0, 2 or 4."""
    above = 0 if mode == CCLM_LEFT else min(luma.above, luma.width) if mode == CCLM_BOTH else luma.above
    beside = 0 if mode == CCLM_TOP else min(luma.beside, luma.height) if mode == CCLM_BOTH else luma.beside
    planes = context.picture.planes
    log2_each = 1 if above and beside else 2
    count = 0
    for side in range(2):
        size = beside if side else above
        for i in range(min(size, 1 << log2_each)):
            along = (size >> (log2_each + 1)) + i * max(1, size >> log2_each)
            x, y = (-1, along) if side else (along, -1)
            chroma = sample_at(planes, component, luma.x + x, luma.y + y)[0]
            pairs[count] = _neighbouring_luma(context, luma, x, y) << 16 | chroma
            count += 1
    return count


@inline
def _by_luma(first: int, second: int) -> tuple[int, int]:
    """Return two pairs with the lower luma first."""
    return (second, first) if first >> 16 > second >> 16 else (first, second)


@inline
def _extremes(a: int, b: int, c: int, d: int) -> tuple[int, int]:
    """Return the sums of the two pairs of lower luma and of the two of higher, with ties broken as in the standard."""
    a, c = _by_luma(a, c)
    b, d = _by_luma(b, d)
    if a >> 16 > d >> 16:
        a, c, b, d = b, d, a, c
    c, b = _by_luma(c, b)
    return a + c, b + d


@inline
def _fit_line(low: int, high: int) -> tuple[int, int, int]:
    """Return the slope a, shift k and offset b of the line through two sums of pairs."""
    low_luma, low_chroma = ((low >> 16) + 1) >> 1, ((low & 0xFFFF) + 1) >> 1
    diff, diff_c = (((high >> 16) + 1) >> 1) - low_luma, (((high & 0xFFFF) + 1) >> 1) - low_chroma
    if diff == 0:
        return 0, 0, low_chroma
    norm_diff = (diff << 4 >> floor_log2(diff)) & 15
    diff_c_bits = floor_log2(abs(diff_c)) + 1
    slope = (diff_c * _RECIPROCALS[norm_diff] + (1 << diff_c_bits >> 1)) >> diff_c_bits
    shift = 3 + floor_log2(diff) + int(norm_diff != 0) - diff_c_bits
    if shift < 1:
        slope, shift = 15 if slope > 0 else -15, 1
    return slope, shift, low_chroma - (slope * low_luma >> shift)


@kernel
def predict_cclm(
    context: Context, luma: CollocatedLuma, component: int, mode: int, target: Ptr[Sample], stride: int
) -> None:
    """Predict one chroma component from the luma that `downsample_luma` has prepared."""
    pairs = local(int, 4)
    bit_depth = context.sps.bit_depth
    count = _pick_pairs(context, luma, component, mode, pairs)
    slope, shift, offset = 0, 0, 1 << (bit_depth - 1)
    if count:
        if count == 2:
            pairs[0], pairs[1], pairs[2], pairs[3] = pairs[1], pairs[0], pairs[1], pairs[0]
        low, high = _extremes(pairs[0], pairs[1], pairs[2], pairs[3])
        slope, shift, offset = _fit_line(low, high)
    width, height = luma.width, luma.height
    apply_linear_model(luma.samples, luma.stride, target, stride, width, height, slope, shift, offset, bit_depth)

"""Which units may be combined, in which components, and which later stages they go without."""

from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import (
    MERGE_CIIP,
    MERGE_GPM,
    MERGE_MMVD,
    MERGE_REGULAR,
    MERGE_SUBBLOCK,
    MODE_INTER,
    NO_ALF,
    NO_DEBLOCKING,
    NO_INTRA_EDGES,
    NO_MERGE,
    NO_RESIDUAL,
    NO_SAO,
    CodingUnit,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion
from vcodec.coding.state.parameters import B_SLICE
from vcodec.coding.state.picture import Y
from vcodec.config.registry import slice_value_index
from vcodec.extensions.ciip_variants.names import (
    ALF,
    CHROMA_MAX_AREA,
    CHROMA_MIN_AREA,
    COMPONENTS,
    DEBLOCKING,
    EXCLUDED_SHAPES,
    EXPLICIT,
    HOSTS,
    MAX_SIDE,
    MAX_SUBLAYER,
    MIN_AREA,
    MIN_SIDE,
    MIN_SUBLAYER,
    MOTION,
    RESIDUAL,
    SAO,
    SLICE_FLAG,
    SLICE_TYPES,
    parameter,
    word,
)
from vcodec.jit import Int8, Ptr, inline, kernel, table

_DISABLED = slice_value_index("ciip_variants")
_ONLY_B, _ONLY_P = word("slice_types", "b"), word("slice_types", "p")
_ONLY_UNI, _ONLY_BI = word("motion", "uni"), word("motion", "bi")
_ONLY_LUMA, _ONLY_CHROMA = word("components", "luma"), word("components", "chroma")
_WIDE, _TALL = word("excluded_shapes", "wide"), word("excluded_shapes", "tall")  # `both` has the bits of both
_HOST_BITS = [1 << merge for merge in (MERGE_REGULAR, MERGE_MMVD, MERGE_SUBBLOCK, MERGE_GPM, NO_MERGE)]
_HOSTS = table(Int8, (0, *_HOST_BITS, sum(_HOST_BITS)))
_DEBLOCKING_BITS: Ptr[int] = table(Int8, (0, NO_INTRA_EDGES, NO_DEBLOCKING))


@inline
def _serves_slice(context: Context) -> bool:
    header = context.slice
    if parameter(context, SLICE_FLAG) and header.extension[_DISABLED]:
        return False
    if parameter(context, SLICE_TYPES) == (_ONLY_P if header.slice_type == B_SLICE else _ONLY_B):
        return False
    return parameter(context, MIN_SUBLAYER) <= header.temporal_id <= parameter(context, MAX_SUBLAYER)


@kernel
def serves(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit's slice, size and shape let it be combined."""
    width, height = cu.width, cu.height
    shape = _WIDE * int(width == 2 * height) | _TALL * int(height == 2 * width)
    if width * height < parameter(context, MIN_AREA) or shape & parameter(context, EXCLUDED_SHAPES):
        return False
    fits = parameter(context, MIN_SIDE) <= min(width, height) and max(width, height) <= parameter(context, MAX_SIDE)
    return fits and _serves_slice(context)


@inline
def has_combined_flag(context: Context, cu: CodingUnit) -> bool:
    if cu.pred_mode != MODE_INTER or cu.merge == MERGE_CIIP:
        return False
    is_host = (
        _HOSTS[parameter(context, HOSTS)] >> cu.merge & 1 if cu.merge or cu.affine else parameter(context, EXPLICIT)
    )
    return is_host != 0 and serves(context, cu)


@inline
def combines_motion(context: Context, motion: Motion) -> bool:
    """A merge's motion is unknown while it is parsed, so this cannot be a condition of the syntax."""
    return parameter(context, MOTION) != (_ONLY_UNI if is_bi(motion) else _ONLY_BI)


@kernel
def combines_component(context: Context, cu: CodingUnit, component: int) -> bool:
    if component == Y:
        return parameter(context, COMPONENTS) != _ONLY_CHROMA
    width, height = cu.width >> context.sps.shift_x[component], cu.height >> context.sps.shift_y[component]
    fits = width >= 4 and parameter(context, CHROMA_MIN_AREA) <= width * height <= parameter(context, CHROMA_MAX_AREA)
    return fits and parameter(context, COMPONENTS) != _ONLY_LUMA


@inline
def bypassed_stages(context: Context) -> int:
    stages = _DEBLOCKING_BITS[parameter(context, DEBLOCKING)] | NO_RESIDUAL * (1 - parameter(context, RESIDUAL))
    return stages | NO_SAO * (1 - parameter(context, SAO)) | NO_ALF * (1 - parameter(context, ALF))

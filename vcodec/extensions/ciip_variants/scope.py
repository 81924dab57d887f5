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
from vcodec.extensions.ciip_variants import TOOL
from vcodec.extensions.ciip_variants.names import parameters
from vcodec.jit import Int8, Ptr, inline, kernel, position_of, table

_DISABLED = slice_value_index("ciip_variants")  # the slice value that `slice_flag` adds
_HOST_KINDS = {
    "regular": MERGE_REGULAR,
    "mmvd": MERGE_MMVD,
    "subblock": MERGE_SUBBLOCK,
    "gpm": MERGE_GPM,
    "affine": NO_MERGE,
}
_HOST_BITS = {word: 1 << merge for word, merge in _HOST_KINDS.items()}
# For each value of `hosts`, a bit for each `cu.merge` that may be combined.
_HOSTS = table(Int8, TOOL.rows_by_word("hosts", _HOST_BITS | {"none": 0, "all": sum(_HOST_BITS.values())}))
_DEBLOCKING_BITS: Ptr[int] = table(
    Int8, TOOL.rows_by_word("deblocking", {"standard": 0, "inter": NO_INTRA_EDGES, "none": NO_DEBLOCKING})
)


@inline
def _serves_slice(context: Context) -> bool:
    header = context.slice
    if parameters(context).slice_flag and header.extension[_DISABLED]:
        return False
    types = parameters(context).slice_types
    if types == "p" if header.slice_type == B_SLICE else types == "b":
        return False
    return parameters(context).min_sublayer <= header.temporal_id <= parameters(context).max_sublayer


@kernel
def serves(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit's slice, size and shape let it be combined."""
    width, height = cu.width, cu.height
    excluded = parameters(context).excluded_shapes
    is_wide = width == 2 * height and excluded in ("wide", "both")
    is_tall = height == 2 * width and excluded in ("tall", "both")
    if width * height < parameters(context).min_area or is_wide or is_tall:
        return False
    fits = parameters(context).min_side <= min(width, height) and max(width, height) <= parameters(context).max_side
    return fits and _serves_slice(context)


@inline
def has_combined_flag(context: Context, cu: CodingUnit) -> bool:
    """Tell whether `combined_flag` is present: in a served unit of a kind that `explicit` or `hosts` names."""
    if cu.pred_mode != MODE_INTER or cu.merge == MERGE_CIIP:
        return False
    if cu.merge or cu.affine:
        return _HOSTS[position_of(parameters(context).hosts)] >> cu.merge & 1 != 0 and serves(context, cu)
    return parameters(context).explicit and serves(context, cu)


@inline
def combines_motion(context: Context, motion: Motion) -> bool:
    """Tell whether `motion` is of the kind, uni or bi, that is combined.

    A merge's motion is unknown while it is parsed, so this cannot be a condition of the syntax.
    """
    wanted = parameters(context).motion
    return wanted != "uni" if is_bi(motion) else wanted != "bi"


@kernel
def combines_component(context: Context, cu: CodingUnit, component: int) -> bool:
    if component == Y:
        return parameters(context).components != "chroma"
    width, height = cu.width >> context.sps.shift_x[component], cu.height >> context.sps.shift_y[component]
    fits = width >= 4 and parameters(context).chroma_min_area <= width * height <= parameters(context).chroma_max_area
    return fits and parameters(context).components != "luma"


@inline
def bypassed_stages(context: Context) -> int:
    """Return `cu.bypass` for a combined unit: the residual and the loop filters that it goes without."""
    chosen = parameters(context)
    stages = _DEBLOCKING_BITS[position_of(chosen.deblocking)] | (0 if chosen.residual else NO_RESIDUAL)
    return stages | (0 if chosen.sao else NO_SAO) | (0 if chosen.alf else NO_ALF)

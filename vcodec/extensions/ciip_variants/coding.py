"""The syntax and the prediction of the CIIP variants."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.inter.predict import CHROMA, LUMA, predict_standard_inter
from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import References, gather_references
from vcodec.coding.state.blocks import MERGE_CIIP, MODE_INTER, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.picture import Planes, Y
from vcodec.entropy.binarization import code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_flag_if, infer
from vcodec.entropy.contexts import context_index
from vcodec.extensions.ciip_variants.kernels import blend_by_position
from vcodec.extensions.ciip_variants.modes import MOST_MODES, list_modes
from vcodec.extensions.ciip_variants.names import (
    COMBINED,
    EXPLICIT,
    MODE,
    PDPC,
    ROUNDING,
    SIGNALLED,
    SMOOTHING,
    WEIGHT_IDX,
    WITH_CHROMA,
    parameter,
)
from vcodec.extensions.ciip_variants.weights import SIGNALLED_COUNTS, Weights, derive_weights, leave_bequest
from vcodec.jit import Int8, Ptr, Sample, inline, kernel, local

_EXPLICIT_CONTEXT = context_index("ciip_variants", "explicit")
_MODE_CONTEXTS = context_index("ciip_variants", "angular")
_WEIGHT_CONTEXTS = context_index("ciip_variants", "signalled")


@inline
def may_combine_explicit(context: Context, cu: CodingUnit) -> bool:
    fits = cu.width * cu.height >= 64 and max(cu.width, cu.height) <= 64
    return parameter(context, EXPLICIT) != 0 and fits and cu.pred_mode == MODE_INTER and not cu.merge and not cu.affine


@kernel
def code_inter(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    fields = cu.extension
    if cu.merge == MERGE_CIIP:
        fields[COMBINED] = 1
    else:
        fields[COMBINED] = code_flag_if(
            cabac, may_combine_explicit(context, cu), _EXPLICIT_CONTEXT, fields[COMBINED] != 0
        )
    if fields[COMBINED]:
        modes, index = local(Int8, MOST_MODES), 0
        last = list_modes(context, cu, modes) - 1
        while index < last and modes[index] != fields[MODE]:
            index += 1
        fields[MODE] = infer(cabac, fields[MODE], modes[code_truncated_unary(cabac, last, index, _MODE_CONTEXTS, 2)])
        count = SIGNALLED_COUNTS[parameter(context, SIGNALLED)]
        fields[WEIGHT_IDX] = code_truncated_unary(cabac, count, fields[WEIGHT_IDX], _WEIGHT_CONTEXTS, 4)
        leave_bequest(context, cu)


@kernel
def gather_for_part(context: Context, cu: CodingUnit, component: int, references: References) -> None:
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    x, y, width, height = cu.x >> shift_x, cu.y >> shift_y, cu.width >> shift_x, cu.height >> shift_y
    gather_references(context, cu, component, x, y, width, height, references)
    references.plain_luma &= parameter(context, SMOOTHING) != 0
    references.pdpc &= parameter(context, PDPC) != 0


@kernel
def blend_part(
    context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int, intra: Ptr[Sample]
) -> None:
    width, height = cu.width >> context.sps.shift_x[component], cu.height >> context.sps.shift_y[component]
    weights, rounded = local(Weights), parameter(context, ROUNDING) != 0
    derive_weights(context, cu, component, weights)
    blend_by_position(
        target, stride, intra, width, height, weights.columns, weights.rows, rounded, context.sps.bit_depth
    )


@kernel
def _combine(
    context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int, unmapped: bool
) -> None:
    references, intra, width = local(References), local(Sample, 64 * 64), cu.width >> context.sps.shift_x[component]
    if component == Y or (parameter(context, WITH_CHROMA) and width >= 4):
        gather_for_part(context, cu, component, references)
        predict_mode(references, cu.extension[MODE], intra, width)
        if unmapped and component == Y and context.slice.lmcs_used:
            unmap_luma(context.pps.lmcs, intra, width, width, cu.height)
        blend_part(context, cu, component, target, stride, intra)


@kernel
def replace_ciip(context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int) -> bool:
    _combine(context, cu, component, target, stride, False)
    return True


@kernel
def replace_inter(context: Context, cu: CodingUnit, target: Planes, components: int, trial: bool) -> bool:
    """A unit with coded motion is combined before luma mapping."""
    if cu.merge or not cu.extension[COMBINED]:
        return False
    predict_standard_inter(context, cu, target, components, trial)
    for component in range(context.sps.component_count):
        if components & (LUMA if component == Y else CHROMA):
            _combine(context, cu, component, target.samples[component], target.stride[component], True)
    return True

"""The syntax and the prediction of the CIIP variants."""

from vcodec.coding.filters.lmcs import unmap_luma
from vcodec.coding.inter.predict import CHROMA, LUMA, predict_standard_inter
from vcodec.coding.intra.predict import predict_mode
from vcodec.coding.intra.references import References
from vcodec.coding.state.blocks import MERGE_CIIP, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.extensions import Extensions
from vcodec.coding.state.parameters import PictureParameters
from vcodec.coding.state.picture import Planes, Y
from vcodec.entropy.binarization import code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_flag_if, infer
from vcodec.entropy.contexts import context_index
from vcodec.extensions.ciip_variants.modes import MOST_MODES, list_modes
from vcodec.extensions.ciip_variants.names import COMBINED, MODE, WEIGHT_IDX
from vcodec.extensions.ciip_variants.parts import blend_part, filter_inter_part, gather_for_part
from vcodec.extensions.ciip_variants.scope import (
    bypassed_stages,
    combines_component,
    combines_motion,
    has_combined_flag,
    serves,
)
from vcodec.extensions.ciip_variants.weights import signalled_weight_count, store_inheritable_weight
from vcodec.jit import Int8, Ptr, Sample, kernel, local

_EXPLICIT_CONTEXT = context_index("ciip_variants", "explicit")
_MODE_CONTEXTS = context_index("ciip_variants", "angular")
_WEIGHT_CONTEXTS = context_index("ciip_variants", "signalled")


def adjust_picture(extensions: Extensions, parameters: PictureParameters) -> None:
    """Apply `shared_flag`: switch DMVR, PROF or both by the picture's BDOF flag."""
    group = extensions.tools.ciip_variants.shared_flag
    if group in ("dmvr_bdof", "all"):
        parameters.dmvr = parameters.bdof
    if group in ("bdof_prof", "all"):
        parameters.prof = parameters.bdof


@kernel
def forbid_ciip(context: Context, cu: CodingUnit) -> bool:
    return not serves(context, cu)


@kernel
def code_inter(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code `combined_flag`, `ciip_mode_idx` and `ciip_weight_idx`."""
    fields = cu.extension
    if cu.merge == MERGE_CIIP:
        fields[COMBINED] = 1
    else:
        fields[COMBINED] = code_flag_if(cabac, has_combined_flag(context, cu), _EXPLICIT_CONTEXT, fields[COMBINED] != 0)
    if fields[COMBINED]:
        modes = local(Int8, MOST_MODES)
        index = 0
        last = list_modes(context, cu, modes) - 1
        while index < last and modes[index] != fields[MODE]:
            index += 1
        fields[MODE] = infer(cabac, fields[MODE], modes[code_truncated_unary(cabac, last, index, _MODE_CONTEXTS, 2)])
        count = signalled_weight_count(context)
        fields[WEIGHT_IDX] = code_truncated_unary(cabac, count, fields[WEIGHT_IDX], _WEIGHT_CONTEXTS, 4)
        store_inheritable_weight(context, cu)
        cu.bypass = bypassed_stages(context)


@kernel
def _combine(
    context: Context, cu: CodingUnit, component: int, target: Ptr[Sample], stride: int, unmapped: bool
) -> None:
    """Blend the intra part into the inter part at `target`, which lacks luma mapping if `unmapped`."""
    references = local(References)
    intra = local(Sample, 64 * 64)
    width = cu.width >> context.sps.shift_x[component]
    if combines_component(context, cu, component) and combines_motion(context, cu.motion):
        gather_for_part(context, cu, component, references)
        filter_inter_part(context, references, target, stride, unmapped)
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
    """Predict a unit with `combined_flag`. Unlike CIIP, it is blended before luma mapping."""
    if cu.merge == MERGE_CIIP or not cu.extension[COMBINED]:
        return False
    predict_standard_inter(context, cu, target, components, trial)
    for component in range(context.sps.component_count):
        if components & (LUMA if component == Y else CHROMA):
            _combine(context, cu, component, target.samples[component], target.stride[component], True)
    return True

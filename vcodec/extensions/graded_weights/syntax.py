"""The syntax of graded weights, and the field that a unit's choice stands for."""

from vcodec.coding.inter.ciip import ciip_weight
from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.neighbours import unit_above, unit_left_of
from vcodec.coding.state.blocks import MERGE_CIIP, MERGE_GPM, MERGE_SUBBLOCK, MODE_INTER, NO_MERGE, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.tool_parameters import parameter_reader
from vcodec.config.registry import field_index
from vcodec.entropy.binarization import code_truncated_unary
from vcodec.entropy.cabac import Cabac, code_bin, code_bits, code_flag_if
from vcodec.entropy.contexts import context_index
from vcodec.extensions.graded_weights import TOOL, Parameters
from vcodec.extensions.graded_weights.shapes import (
    CENTRE_COUNT,
    CURVED_ENDS,
    LINE,
    MATRIX,
    PLANE,
    RADIAL,
    RECURSIVE,
    Shape,
    extent,
)
from vcodec.jit import floor_log2, inline, kernel

_TOOL = "graded_weights"
# A unit's fields, most of them as in `Shape`. With fitted gains, NARROW holds `flat_flag`.
MODE, KIND, PLACE, POSITION, SLOPE, PROFILE, REVERSE, NARROW = (field_index(_TOOL, name) for name in TOOL.unit_fields)
OFF, SIGNALLED, FROM_TEMPLATE = range(3)  # the values of the field MODE
_CIIP_VARIANT = field_index("ciip_variants", "combined")

parameters = parameter_reader(_TOOL, Parameters)

_FLAGS, _TEMPLATE_FLAG, _FLAT, _KIND, _POSITION, _SLOPE, _PROFILE, _NARROW = (
    context_index(_TOOL, name)
    for name in ("merge", "template", "flat", "kind", "position", "slope", "profile", "narrow")
)

PAIR_SHIFT, SINGLE_SHIFT = 5, 8
"""The bits of fraction in the weight of one of two predictions, and in the gain of a single one."""


@inline
def _serves(context: Context, cu: CodingUnit) -> bool:
    is_large = min(cu.width, cu.height) >= 8 and cu.width * cu.height >= parameters(context).min_area
    return is_large and cu.pred_mode == MODE_INTER and cu.merge != MERGE_GPM and not cu.extension[_CIIP_VARIANT]


@inline
def _takes_field(context: Context, cu: CodingUnit) -> bool:
    return _serves(context, cu) and cu.merge != MERGE_SUBBLOCK and not context.slice.weighted


@kernel
def may_signal(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit can signal a field."""
    is_allowed = cu.merge != MERGE_CIIP or parameters(context).ciip
    return parameters(context).signalled != "none" and is_allowed and _takes_field(context, cu)


@kernel
def may_derive(context: Context, cu: CodingUnit) -> bool:
    """Tell whether a unit can derive a field from its template.

    Fitted gains act on the finished prediction, so they also serve sub-block merges and weighted slices.
    """
    if cu.merge == MERGE_CIIP or parameters(context).template == "none":
        return False
    return _serves(context, cu) if parameters(context).template == "fit" else _takes_field(context, cu)


@inline
def steepest_slope(kind: int, place: int, width: int, height: int) -> int:
    return min(floor_log2(extent(kind, place, width, height)) - 2, 2)


@inline
def _code_shape(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    fields = cu.extension
    has_shapes = parameters(context).signalled == "shapes"
    fields[KIND] = kind = code_truncated_unary(cabac, RECURSIVE if has_shapes else LINE, fields[KIND], _KIND, 1)
    if kind == LINE:
        fields[PLACE] = code_bits(cabac, 3, fields[PLACE])
        fields[POSITION] = code_truncated_unary(cabac, 2, fields[POSITION], _POSITION, 1)
    elif kind == RADIAL:
        fields[PLACE] = code_truncated_unary(cabac, CENTRE_COUNT - 1, fields[PLACE], _POSITION, 1)
    elif kind != RECURSIVE:
        fields[PLACE] = code_bits(cabac, 2 if kind == MATRIX else 6, fields[PLACE])
    if kind <= RADIAL:
        steepest = steepest_slope(kind, fields[PLACE], cu.width, cu.height)
        fields[SLOPE] = code_truncated_unary(cabac, steepest, fields[SLOPE], _SLOPE, 1)
        fields[PROFILE] = code_truncated_unary(cabac, CURVED_ENDS if has_shapes else 0, fields[PROFILE], _PROFILE, 1)
    if kind != PLANE:
        fields[REVERSE] = code_bits(cabac, 1, fields[REVERSE])
    fields[NARROW] = code_bin(cabac, _NARROW, fields[NARROW])


@inline
def _is_graded(unit: CodingUnit) -> bool:
    return bool(unit) and unit.extension[MODE] != OFF


@kernel
def code_graded_weights(cabac: Cabac, context: Context, cu: CodingUnit) -> None:
    """Code `graded_flag`, `template_flag`, and then `flat_flag` or the shape."""
    fields = cu.extension
    signals, derives = may_signal(context, cu), may_derive(context, cu)
    has_graded_neighbour = _is_graded(unit_left_of(context, cu.x, cu.y)) or _is_graded(unit_above(context, cu.x, cu.y))
    flag = _FLAGS + 2 * int(cu.merge in (NO_MERGE, MERGE_CIIP)) + int(has_graded_neighbour)
    if not code_flag_if(cabac, signals or derives, flag, fields[MODE] != OFF):
        return
    if code_flag_if(cabac, signals and derives, _TEMPLATE_FLAG, fields[MODE] == FROM_TEMPLATE, derives):
        fields[MODE] = FROM_TEMPLATE
        fields[NARROW] = code_flag_if(cabac, parameters(context).template == "fit", _FLAT, fields[NARROW] != 0)
    else:
        fields[MODE] = SIGNALLED
        _code_shape(cabac, context, cu)


@kernel
def set_limits(context: Context, cu: CodingUnit, narrow: int, shape: Shape) -> None:
    """Set the weights between which a field runs: of CIIP's intra part, of list 0, or of the only prediction."""
    if cu.merge == MERGE_CIIP:
        middle, reach = 8 * ciip_weight(context, cu), 8 >> narrow
    else:
        middle, reach = 1 << (PAIR_SHIFT - 1 if is_bi(cu.motion) else SINGLE_SHIFT), 16 >> narrow
    shape.width, shape.height = cu.width, cu.height
    shape.low, shape.span = middle - reach, 2 * reach


@kernel
def signalled_shape(context: Context, cu: CodingUnit, shape: Shape) -> None:
    """Set `shape` to the field that a unit's syntax names."""
    fields = cu.extension
    shape.kind = fields[KIND]
    shape.place = fields[PLACE]
    shape.position = fields[POSITION]
    shape.slope = fields[SLOPE]
    shape.profile = fields[PROFILE]
    shape.reverse = fields[REVERSE]
    set_limits(context, cu, fields[NARROW], shape)

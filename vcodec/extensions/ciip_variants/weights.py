"""The weight of a combined block's intra part, in eighths. Every variant's is a column's term plus a row's."""

from vcodec.coding.neighbours import neighbour
from vcodec.coding.state.blocks import DC, DIAGONAL, HORIZONTAL, MODE_INTER, MODE_INTRA, VERTICAL, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.extensions.ciip_variants.names import (
    BEQUEST,
    COMBINED,
    COUNTED,
    LADDER,
    MODE,
    OUTER_PROBES,
    PROBES,
    RAMP,
    RULE,
    SIGNALLED,
    SUBBLOCKS,
    WEIGHT_IDX,
    parameter,
    word,
)
from vcodec.jit import Int8, Int16, Ptr, Struct, array, clip, floor_log2, inline, kernel, table
from vcodec.jit.simd import splat, store

_COUNT, _CONSTANT, _SIZE_FALLING, _SIZE_RISING, _DIRECTION, _QP, _MODE, _INHERITED = range(8)
_FOUR_BANDS, _NO_RAMP = word("ramp", "four"), word("ramp", "none")
_FAR_ENDS, _NEAR_ENDS, _MIDDLES = 1, 2, 4
_PROBE_SETS = table(Int8, (_FAR_ENDS, _NEAR_ENDS, _MIDDLES, _FAR_ENDS | _MIDDLES, _FAR_ENDS | _NEAR_ENDS))
_BANDS = table(Int8, ((6, 5, 3, 2), (6, 6, 2, 2), (5, 5, 3, 3)))
_SUBBLOCK_STEPS = table(Int8, (4, 6, 7))
_RISING: Ptr[int] = table(Int8, (2, 3, 5, 6))
_SIGNALLED_WEIGHTS = ((3, 4, 5, 6, 2), (), (3, 4, 5, -2, 10), (1, 3, 4, 5, 6, 2, 7))
SIGNALLED_COUNTS = table(Int8, [len(weights) for weights in _SIGNALLED_WEIGHTS])
_SIGNALLED: Ptr[Ptr[int]] = table(Int8, [(0, *weights, *[0] * (7 - len(weights))) for weights in _SIGNALLED_WEIGHTS])


class Weights(Struct):
    """In sixteenths, which only the steepest ladder needs; indexed by a component's own samples."""

    columns: Ptr[Int16] = array(64)
    rows: Ptr[Int16] = array(64)


@kernel
def _counts(context: Context, cu: CodingUnit, x: int, y: int) -> int:
    """Return 1 if the neighbour at a position relative to the unit counts, else 0."""
    unit = neighbour(context, cu, cu.x + x, cu.y + y)
    if not unit or unit.pred_mode != MODE_INTRA:
        return 0
    return int(not parameter(context, COUNTED) or unit.mip or unit.intra_mode <= DC)


@inline
def _steepness(context: Context) -> int:
    return min(parameter(context, LADDER), 1)


@inline
def _by_count(context: Context, cu: CodingUnit) -> int:
    probes, outer, count = _PROBE_SETS[parameter(context, PROBES)], parameter(context, OUTER_PROBES), 0
    if probes & _FAR_ENDS:
        count += _counts(context, cu, cu.width - 1 + outer, -1) + _counts(context, cu, -1, cu.height - 1 + outer)
    if probes & _NEAR_ENDS:
        count += _counts(context, cu, -outer, -1) + _counts(context, cu, -1, -outer)
    if probes & _MIDDLES:
        count += _counts(context, cu, cu.width >> 1, -1) + _counts(context, cu, -1, cu.height >> 1)
    half = 2 if probes & (probes - 1) else 1
    return 4 + clip(count - half, -1, 1) * (2 + _steepness(context))


@inline
def _bequest_at(context: Context, cu: CodingUnit, x: int, y: int) -> int:
    unit = neighbour(context, cu, x, y)
    return unit.extension[BEQUEST] if unit and unit.pred_mode == MODE_INTER else 0


@inline
def _by_inheritance(context: Context, cu: CodingUnit) -> int:
    left = _bequest_at(context, cu, cu.x - 1, cu.y + cu.height - 1)
    above = _bequest_at(context, cu, cu.x + cu.width - 1, cu.y - 1)
    return (left + above + 1) >> 1 if left and above else _by_count(context, cu)


@kernel
def _flat_weight(context: Context, cu: CodingUnit) -> int:
    rule, swing, log2_size = parameter(context, RULE), 1 + _steepness(context), floor_log2(max(cu.width, cu.height))
    if cu.extension[WEIGHT_IDX]:
        return _SIGNALLED[parameter(context, SIGNALLED)][cu.extension[WEIGHT_IDX]]
    if rule == _COUNT:
        return _by_count(context, cu)
    if rule == _INHERITED:
        return _by_inheritance(context, cu)
    if rule == _SIZE_FALLING:
        return max(6 - log2_size, 1)
    if rule == _SIZE_RISING:
        return _RISING[log2_size - 3]
    if rule == _QP:
        return _RISING[3 - clip((cu.qp - 22) // 5, 0, 3)]
    if rule == _DIRECTION:
        return 4 - swing if min(cu.motion.ref_idx[0], cu.motion.ref_idx[1]) >= 0 else 4 + swing
    if rule == _MODE:
        return 4 - swing if cu.extension[MODE] in (HORIZONTAL, VERTICAL) else 4 + swing
    return 4


@inline
def _has_ramp(context: Context, cu: CodingUnit) -> bool:
    mode, ramp = cu.extension[MODE], parameter(context, RAMP)
    has_bands = mode in (HORIZONTAL, VERTICAL) if ramp == _FOUR_BANDS else mode > DC and ramp != _NO_RAMP
    return has_bands and not cu.extension[WEIGHT_IDX]


@kernel
def leave_bequest(context: Context, cu: CodingUnit) -> None:
    """Store the weight for later units to inherit, if it is the same all over. It depends on syntax alone."""
    has_one = cu.extension[COMBINED] and parameter(context, RULE) == _INHERITED and not _has_ramp(context, cu)
    cu.extension[BEQUEST] = _flat_weight(context, cu) if has_one else 0


@inline
def _probe_offset(context: Context, size: int) -> int:
    """A count of four probes is no column's term plus a row's, so those sets use their far ends alone."""
    probes, outer = _PROBE_SETS[parameter(context, PROBES)], parameter(context, OUTER_PROBES)
    return size - 1 + outer if probes & _FAR_ENDS else -outer if probes == _NEAR_ENDS else size >> 1


@inline
def _count_along(context: Context, cu: CodingUnit, down: bool, terms: Ptr[Int16], shift: int) -> None:
    length, step = cu.height if down else cu.width, _SUBBLOCK_STEPS[parameter(context, LADDER)]
    size = min(parameter(context, SUBBLOCKS), length)
    for start in range(0, length, size):
        probe = start + _probe_offset(context, size)
        term = step * _counts(context, cu, -1, probe) if down else 8 - step + step * _counts(context, cu, probe, -1)
        for at in range(start >> shift, (start + size) >> shift):
            terms[at] = term


@kernel
def derive_weights(context: Context, cu: CodingUnit, component: int, weights: Weights) -> None:
    shift_x, shift_y = context.sps.shift_x[component], context.sps.shift_y[component]
    store(weights.columns, 0, splat(0, Int16, 64))
    store(weights.rows, 0, splat(0, Int16, 64))
    if _has_ramp(context, cu):
        down = cu.extension[MODE] >= DIAGONAL
        terms, length = (weights.rows, cu.height >> shift_y) if down else (weights.columns, cu.width >> shift_x)
        for at in range(length):
            terms[at] = 2 * _BANDS[parameter(context, RAMP)][4 * at >> floor_log2(length)]
    elif parameter(context, SUBBLOCKS) and parameter(context, RULE) == _COUNT and not cu.extension[WEIGHT_IDX]:
        _count_along(context, cu, False, weights.columns, shift_x)
        _count_along(context, cu, True, weights.rows, shift_y)
    else:
        store(weights.rows, 0, splat(2 * _flat_weight(context, cu), Int16, 64))

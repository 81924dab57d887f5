"""The weight of a combined block's intra part, in eighths.

In every variant, a sample's weight is the sum of a term for its column and a term for its row.
"""

from vcodec.coding.neighbours import neighbour
from vcodec.coding.state.blocks import DC, DIAGONAL, HORIZONTAL, MODE_INTER, MODE_INTRA, VERTICAL, CodingUnit
from vcodec.coding.state.context import Context
from vcodec.extensions.ciip_variants import TOOL
from vcodec.extensions.ciip_variants.names import COMBINED, INHERITABLE_WEIGHT, MODE, WEIGHT_IDX, parameters
from vcodec.jit import Int8, Int16, Ptr, Struct, array, clip, floor_log2, inline, kernel, position_of, table
from vcodec.jit.simd import splat, store

_FAR_ENDS, _NEAR_ENDS, _MIDDLES = 1, 2, 4
_PROBES = {"s1": _FAR_ENDS, "s2": _NEAR_ENDS, "s3": _MIDDLES, "s4": _FAR_ENDS | _MIDDLES, "s5": _FAR_ENDS | _NEAR_ENDS}
_PROBE_SETS: Ptr[int] = table(Int8, TOOL.rows_by_word("probes", _PROBES))
_RAMPS = {"four": (6, 5, 3, 2), "two": (6, 6, 2, 2), "two_mild": (5, 5, 3, 3), "none": (4, 4, 4, 4)}
_BANDS = table(Int8, TOOL.rows_by_word("ramp", _RAMPS))
# In sixteenths, what each counted neighbour adds to the weight of a sub-block.
_SUBBLOCK_STEPS = table(Int8, TOOL.rows_by_word("ladder", {"mild": 4, "steep": 6, "steepest": 7}))
_RISING: Ptr[int] = table(Int8, (2, 3, 5, 6))
_SIGNALLED_WEIGHTS: list[tuple[int, ...]] = TOOL.rows_by_word(
    "signalled", {"none": (), "a": (3, 4, 5, -2, 10), "b": (3, 4, 5, 6, 2), "c": (1, 3, 4, 5, 6, 2, 7)}
)
_SIGNALLED_COUNTS: Ptr[int] = table(Int8, [len(weights) for weights in _SIGNALLED_WEIGHTS])
_SIGNALLED: Ptr[Ptr[int]] = table(Int8, [(0, *weights, *[0] * (7 - len(weights))) for weights in _SIGNALLED_WEIGHTS])


class Weights(Struct):
    """The two terms of each sample's weight, by a component's own column and row.

    They are in sixteenths, which only the steepest ladder needs.
    """

    columns: Ptr[Int16] = array(64)
    rows: Ptr[Int16] = array(64)


@inline
def signalled_weight_count(context: Context) -> int:
    """Return how many weights a unit may name, besides the derived one."""
    return _SIGNALLED_COUNTS[position_of(parameters(context).signalled)]


@inline
def _probes(context: Context) -> tuple[int, int]:
    """Return the set of neighbours that are counted, and how far past the ends of a side they lie."""
    return _PROBE_SETS[position_of(parameters(context).probes)], int(parameters(context).outer_probes)


@kernel
def _counted(context: Context, cu: CodingUnit, x: int, y: int) -> int:
    """Return 1 if the neighbour at a position relative to the unit counts, else 0."""
    unit = neighbour(context, cu, cu.x + x, cu.y + y)
    if not unit or unit.pred_mode != MODE_INTRA:
        return 0
    return int(parameters(context).counted == "intra" or unit.mip or unit.intra_mode <= DC)


@inline
def _steepness(context: Context) -> int:
    """Return L of docs/extended-format.md."""
    return int(parameters(context).ladder != "mild")


@inline
def _by_count(context: Context, cu: CodingUnit) -> int:
    """Return the weight by the rule `count`."""
    probes, outer = _probes(context)
    count = 0
    if probes & _FAR_ENDS:
        count += _counted(context, cu, cu.width - 1 + outer, -1) + _counted(context, cu, -1, cu.height - 1 + outer)
    if probes & _NEAR_ENDS:
        count += _counted(context, cu, -outer, -1) + _counted(context, cu, -1, -outer)
    if probes & _MIDDLES:
        count += _counted(context, cu, cu.width >> 1, -1) + _counted(context, cu, -1, cu.height >> 1)
    half = 2 if probes & (probes - 1) else 1
    return 4 + clip(count - half, -1, 1) * (2 + _steepness(context))


@inline
def _inheritable_weight_at(context: Context, cu: CodingUnit, x: int, y: int) -> int:
    unit = neighbour(context, cu, x, y)
    return unit.extension[INHERITABLE_WEIGHT] if unit and unit.pred_mode == MODE_INTER else 0


@inline
def _by_inheritance(context: Context, cu: CodingUnit) -> int:
    left = _inheritable_weight_at(context, cu, cu.x - 1, cu.y + cu.height - 1)
    above = _inheritable_weight_at(context, cu, cu.x + cu.width - 1, cu.y - 1)
    return (left + above + 1) >> 1 if left and above else _by_count(context, cu)


@kernel
def _uniform_weight(context: Context, cu: CodingUnit) -> int:
    """Return the one weight of a unit without a ramp or sub-blocks: the signalled one, or else the rule's."""
    rule = parameters(context).rule
    deviation = 1 + _steepness(context)
    log2_size = floor_log2(max(cu.width, cu.height))
    if cu.extension[WEIGHT_IDX]:
        return _SIGNALLED[position_of(parameters(context).signalled)][cu.extension[WEIGHT_IDX]]
    if rule == "count":
        return _by_count(context, cu)
    if rule == "inherited":
        return _by_inheritance(context, cu)
    if rule == "size_falling":
        return max(6 - log2_size, 1)
    if rule == "size_rising":
        return _RISING[log2_size - 3]
    if rule == "qp":
        return _RISING[3 - clip((cu.qp - 22) // 5, 0, 3)]
    if rule == "direction":
        return 4 - deviation if min(cu.motion.ref_idx[0], cu.motion.ref_idx[1]) >= 0 else 4 + deviation
    if rule == "mode":
        return 4 - deviation if cu.extension[MODE] in (HORIZONTAL, VERTICAL) else 4 + deviation
    return 4


@inline
def _has_ramp(context: Context, cu: CodingUnit) -> bool:
    mode = cu.extension[MODE]
    ramp = parameters(context).ramp
    has_bands = mode in (HORIZONTAL, VERTICAL) if ramp == "four" else mode > DC and ramp != "none"
    return has_bands and not cu.extension[WEIGHT_IDX]


@kernel
def store_inheritable_weight(context: Context, cu: CodingUnit) -> None:
    """Store the weight for later units to inherit, if it is the same all over. It depends on syntax alone."""
    has_one = cu.extension[COMBINED] and parameters(context).rule == "inherited" and not _has_ramp(context, cu)
    cu.extension[INHERITABLE_WEIGHT] = _uniform_weight(context, cu) if has_one else 0


@inline
def _probe_offset(context: Context, size: int) -> int:
    """Return where the probe lies along a sub-block's side.

    A count of four probes is no column's term plus a row's, so those sets use their far ends alone.
    """
    probes, outer = _probes(context)
    return size - 1 + outer if probes & _FAR_ENDS else -outer if probes == _NEAR_ENDS else size >> 1


@inline
def _count_along(context: Context, cu: CodingUnit, down: bool, terms: Ptr[Int16], shift: int) -> None:
    """Write the terms of the rows if `down`, else of the columns, from the neighbour beside each sub-block."""
    length = cu.height if down else cu.width
    step = _SUBBLOCK_STEPS[position_of(parameters(context).ladder)]
    size = min(parameters(context).subblocks, length)
    for start in range(0, length, size):
        probe = start + _probe_offset(context, size)
        term = step * _counted(context, cu, -1, probe) if down else 8 - step + step * _counted(context, cu, probe, -1)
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
            terms[at] = 2 * _BANDS[position_of(parameters(context).ramp)][4 * at >> floor_log2(length)]
    elif parameters(context).subblocks and parameters(context).rule == "count" and not cu.extension[WEIGHT_IDX]:
        _count_along(context, cu, False, weights.columns, shift_x)
        _count_along(context, cu, True, weights.rows, shift_y)
    else:
        store(weights.rows, 0, splat(2 * _uniform_weight(context, cu), Int16, 64))

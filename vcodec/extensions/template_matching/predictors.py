"""Chooses the two motion vector predictors (AMVP) by template cost, and refines the better one."""

from vcodec.coding.motion.spatial import A0, A1, B0, B1, B2, list_toward, neighbour_motion
from vcodec.coding.motion.temporal import temporal_vector
from vcodec.coding.motion.vectors import clear_motion, clip_mv, round_mv, same_mv, scale_mv
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import Motion, Mv
from vcodec.extensions.template_matching.cost import cost_fetches, template_cost, vector_distance
from vcodec.extensions.template_matching.template import Template, gather_template
from vcodec.jit import Int8, Ptr, Struct, array, assign, clear, inline, kernel, local, table

_POOL = 8
_QUARTER_SAMPLE = 2  # as a shift of sixteenths
_NEIGHBOURS = table(Int8, (A1, B1, A0, B0, B2))
_CROSS = table(Int8, [(0, -1), (-1, 0), (1, 0), (0, 1)])
_ROUNDS = 5
_STEPS = table(Int8, (16, 16, 16, 8, 4))
_APART = 8
"""How far the second predictor must lie from the first, in sixteenths of a sample."""


class _Pool(Struct):
    """The different vectors from which the predictors are chosen."""

    count: int
    vectors: Ptr[Mv] = array(_POOL + 1)  # the one at `count` is waiting for `_keep_if_new`
    costs: Ptr[int] = array(_POOL)  # template costs


@kernel
def _keep_if_new(pool: _Pool) -> None:
    """Admit the vector that lies after the last one, while there is room."""
    mv = pool.vectors[pool.count]
    round_mv(mv, mv, _QUARTER_SAMPLE)
    for index in range(pool.count):
        if same_mv(pool.vectors[index], mv):
            return
    pool.count = min(pool.count + 1, _POOL)


@kernel
def _add_motion(context: Context, motion: Motion, lx: int, ref_idx: int, pool: _Pool) -> None:
    """Add one vector of `motion`, which may be null: one that points at the reference, or else one scaled to it."""
    if not motion:
        return
    wanted = context.slice.references[lx][ref_idx]
    poc = context.picture.poc
    source = list_toward(context.slice, motion, lx, wanted.poc)
    if source < 0:
        source = lx if motion.ref_idx[lx] >= 0 else 1 - lx
    own = context.slice.references[source][motion.ref_idx[source]]
    if own.poc == wanted.poc or not (own.long_term or wanted.long_term):
        pool.vectors[pool.count] = motion.mv[source]
        scale_mv(pool.vectors[pool.count], poc - own.poc, poc - wanted.poc)
        _keep_if_new(pool)


@inline
def _fill_pool(context: Context, cu: CodingUnit, lx: int, ref_idx: int, pool: _Pool) -> None:
    pool.count = 0
    for index in range(5):
        _add_motion(context, neighbour_motion(context, cu, _NEIGHBOURS[index], False), lx, ref_idx, pool)
    if temporal_vector(context, cu, lx, ref_idx, pool.vectors[pool.count]):
        _keep_if_new(pool)
    for index in range(context.history.count - 1, -1, -1):
        _add_motion(context, context.history.entries[index], lx, ref_idx, pool)
    clear(pool.vectors[pool.count])
    _keep_if_new(pool)


@inline
def _refine_predictor(context: Context, cu: CodingUnit, template: Template, motion: Motion, mv: Mv, cost: int) -> None:
    """Move `mv`, which lies in `motion`, by a cross search. A step must save a sixteenth: less is as likely noise."""
    best = local(Mv)
    failed_step = 0
    assign(best, mv)
    for turn in range(_ROUNDS):
        x, y = best.x, best.y
        step = _STEPS[turn]
        for direction in range(4 if step != failed_step else 0):
            mv.x, mv.y = clip_mv(x + _CROSS[direction][0] * step), clip_mv(y + _CROSS[direction][1] * step)
            tried_cost = template_cost(context, cu, template, motion)
            if tried_cost < cost - (cost >> 4):
                cost = tried_cost
                assign(best, mv)
        failed_step = step if best.x == x and best.y == y else 0
    assign(mv, best)


@inline
def _second_predictor(pool: _Pool, first: Mv, fallback: int) -> int:
    """Return the index of the cheapest vector that lies apart from `first`, or else `fallback`."""
    second = -1
    for index in range(pool.count):
        is_apart = vector_distance(pool.vectors[index], first) >= _APART
        if is_apart and (second < 0 or pool.costs[index] < pool.costs[second]):
            second = index
    return second if second >= 0 else fallback


@kernel
def choose_predictors(context: Context, cu: CodingUnit, lx: int, ref_idx: int, predictors: Ptr[Mv]) -> None:
    template = local(Template)
    pool = local(_Pool)
    motion = local(Motion)
    best = 0
    gather_template(context, cu, 0, template)
    _fill_pool(context, cu, lx, ref_idx, pool)
    clear_motion(motion)
    motion.ref_idx[lx] = ref_idx
    for index in range(pool.count):
        motion.mv[lx] = pool.vectors[index]
        pool.costs[index] = template_cost(context, cu, template, motion)
        best = index if pool.costs[index] < pool.costs[best] else best
    motion.mv[lx] = pool.vectors[best]
    _refine_predictor(context, cu, template, motion, motion.mv[lx], pool.costs[best])
    predictors[0], predictors[1] = motion.mv[lx], pool.vectors[_second_predictor(pool, motion.mv[lx], best)]


@kernel
def predictor_fetches(context: Context, cu: CodingUnit) -> int:
    """Return the most luma samples that one list's choice reads."""
    return cost_fetches(context, cu) * (_POOL + 4 * _ROUNDS)

"""Refines a merge candidate's vectors against the template."""

from vcodec.coding.motion.vectors import is_bi
from vcodec.coding.state.blocks import CodingUnit
from vcodec.coding.state.context import Context
from vcodec.extensions.template_matching.template import (
    STRIP_SIZE,
    THICKNESS,
    Template,
    gather_template,
    has_left,
    has_top,
)
from vcodec.extensions.windowed_refinement.kernels import LANES
from vcodec.extensions.windowed_refinement.matching import (
    PLANE_SIZE,
    Match,
    add_patch,
    cost_at,
    move_vector,
    patch_at,
    search_offset,
)
from vcodec.extensions.windowed_refinement.window import TOOL_INDEX, Refinement, read_rules
from vcodec.jit import Int16, Ptr, inline, kernel, local
from vcodec.jit.simd import load, store


@kernel
def describe_block(context: Context, cu: CodingUnit, block: Refinement) -> None:
    """Set all of `block` but its vectors: the rules of the search, the unit's area and its template."""
    rules = block.rules
    if context.sps.extensions.enabled[TOOL_INDEX]:
        read_rules(context, rules)
    else:
        rules.window = "footprint"
        rules.padding = "nearest"
        rules.rounding = "off"
        rules.match_filter = "bilinear"
        rules.shape = "cross"
        rules.range = 3
        rules.fractions = "quarter"
    block.x, block.y, block.width, block.height = cu.x, cu.y, cu.width, cu.height
    block.template_left, block.template_top = THICKNESS * has_left(context, cu), THICKNESS * has_top(context, cu)


@inline
def _start_match(
    context: Context, cu: CodingUnit, block: Refinement, template: Template, lx: int, match: Match
) -> None:
    reference = context.slice.references[lx][cu.motion.ref_idx[lx]]
    match.bilateral = False
    match.count = 0
    match.x, match.y = 0, 0
    for index in range(template.count):
        strip = template.strips[index]
        patch = add_patch(context, match, block, lx, reference, strip.x, strip.y, strip.width, strip.height)
        patch.template = strip.samples


@kernel
def _set_bi_targets(template: Template, other: Match, match: Match, targets: Ptr[Int16]) -> None:
    """Have `match` look for what, averaged with the other list's prediction, gives the template."""
    for index in range(template.count):
        strip = template.strips[index]
        target = targets + index * STRIP_SIZE
        predicted = patch_at(other, other.patches[index], other.x, other.y, local(Int16, PLANE_SIZE))
        for y in range(0, strip.height * strip.stride, strip.stride):
            for at in range(y, y + strip.width, LANES):
                store(target, at, (load(strip.samples, at, LANES) << 1) - load(predicted, at, LANES))
        match.patches[index].template = target


@kernel
def refine_vectors(context: Context, cu: CodingUnit, block: Refinement) -> None:
    """Set the refined vectors of the lists in use. Of two, list 0 is refined first, and then list 1 against it."""
    template = local(Template)
    matches = local(Match, 2)
    targets = local(Int16, 2 * STRIP_SIZE)
    gather_template(context, cu, 2 * block.rules.range, template)
    for lx in range(2):
        if cu.motion.ref_idx[lx] >= 0:
            _start_match(context, cu, block, template, lx, matches[lx])
    for lx in range(2):
        if cu.motion.ref_idx[lx] >= 0:
            match = matches[lx]
            if is_bi(cu.motion):
                _set_bi_targets(template, matches[1 - lx], match, targets)
            match.cost = cost_at(match, 0, 0)
            search_offset(match)
            move_vector(block, lx, match.x, match.y)

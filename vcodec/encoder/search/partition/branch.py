"""Saves and restores the encoder's state at a node of the coding tree while its splits are tried.

Candidates are built in place, in the CTU's arrays, the picture's maps and its samples. To place a unit is to append it
there and reconstruct it.
"""

from vcodec.coding.motion.derive import commit_motion
from vcodec.coding.neighbours import mark_area
from vcodec.coding.partition import Node
from vcodec.coding.reconstruct import ALL_COMPONENTS, add_residuals, reconstruct_unit
from vcodec.coding.state.blocks import (
    CHROMA_TREE,
    LUMA_TREE,
    MODE_INTER,
    CodingUnit,
    TransformUnit,
    ctu_capacities,
)
from vcodec.coding.state.context import Context
from vcodec.coding.state.motion import History
from vcodec.coding.state.picture import Planes, sample_at
from vcodec.dsp.block import copy_block
from vcodec.encoder.search.partition.memo import Visit
from vcodec.encoder.search.state import LARGEST_AREA, CoderState, Leaf, Search, make_planes
from vcodec.encoder.search.trial import copy_unit, load_coder, save_coder
from vcodec.entropy.qp import derive_unit_qps
from vcodec.jit import Int16, Int32, Ptr, Sample, Struct, array, copy, inline, kernel, null

_MOST_UNITS, _MOST_TRANSFORMS, _MOST_LEVELS = ctu_capacities(128)
SPLIT_COUNT = 6  # NO_SPLIT, the quad split, two binary and two ternary ones


class _Counts(Struct):
    """Numbers of entries in the CTU's arrays of coding units, transform units and levels."""

    units: Int32
    transforms: Int32
    levels: Int32


class SplitProgress(Struct):
    """The progress of the split being tried, which the split model reads when it decides on the parts' own splits."""

    promise: int  # the split's expected yield; see split_model.py
    least_promise: int  # the lowest yield of this split and those above it
    budget: int  # the RD cost at which the split is abandoned
    spent: int  # RD cost of its flags and of the parts so far
    area: int  # of the whole block, in luma samples
    area_done: int  # of the parts so far
    leaf_cost: int  # RD cost of the block unsplit, or NO_COST


class Branch(Struct):
    """One level of the recursion over the coding tree: a block's starting state, its leaf, and its best split.

    Most of its memory is for the worst case, and is never touched.
    """

    start: CoderState  # the entropy coder before the block
    history: History  # the HMVP table before the block
    ibc_history: History  # the same for IBC
    first: _Counts  # the CTU's counts before the block
    is_dirty: bool  # a split has been placed, and must be undone before the next candidate
    leaf_cost: int  # RD cost of the leaf with its split flag, or NO_COST
    split_costs: Ptr[int] = array(SPLIT_COUNT)  # RD cost by split; 0 until tried, NO_COST if abandoned
    split_units: Ptr[Int32] = array(SPLIT_COUNT)  # coding units that each tried split placed
    leaf: Leaf  # the block as one coding unit
    earlier: Visit  # the block's previous search; valid if `leaf.earlier` is not null
    descent: SplitProgress  # the split that is being tried

    # A copy of the best split so far, made by `keep_split`.
    kept: _Counts  # entries in the three arrays at the end
    end: CoderState  # the entropy coder after the split
    planes: Planes  # its reconstruction
    samples: Ptr[Sample] = array(3 * LARGEST_AREA)  # the memory behind `planes`
    levels: Ptr[Int16] = array(_MOST_LEVELS)
    transforms: Ptr[TransformUnit] = array(_MOST_TRANSFORMS)
    units: Ptr[CodingUnit] = array(_MOST_UNITS)


@inline
def visible_size(context: Context, node: Node) -> tuple[int, int]:
    """Return the size of the part of a block that lies inside the picture."""
    return min(node.width, context.pps.width - node.x), min(node.height, context.pps.height - node.y)


@kernel
def _move_samples(context: Context, node: Node, planes: Planes, to_picture: bool) -> None:
    """Copy a block's samples from `planes` to the picture, or the other way."""
    sps = context.sps
    picture = context.picture.planes
    visible_width, visible_height = visible_size(context, node)
    for component in range(node.tree == CHROMA_TREE, 1 if node.tree == LUMA_TREE else sps.component_count):
        shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
        placed, own = sample_at(picture, component, node.x >> shift_x, node.y >> shift_y), planes.samples[component]
        placed_stride, stride = picture.stride[component], planes.stride[component]
        width, height = visible_width >> shift_x, visible_height >> shift_y
        if visible_width != node.width or visible_height != node.height:  # not a power of two
            for y in range(height):
                row, own_row = placed + y * placed_stride, own + y * stride
                copy(row if to_picture else own_row, own_row if to_picture else row, width)
        elif to_picture:
            copy_block(placed, placed_stride, own, stride, width, height)
        else:
            copy_block(own, stride, placed, placed_stride, width, height)


@kernel
def begin_branch(search: Search, branch: Branch) -> None:
    """Save the state before a block, for `rewind`."""
    context = search.coder.context
    ctu = search.coder.context.ctu
    save_coder(branch.start, search.coder)
    branch.history, branch.ibc_history = context.history, context.ibc_history
    branch.is_dirty = False
    branch.first.units = ctu.unit_count
    branch.first.transforms = ctu.transform_count
    branch.first.levels = ctu.level_count


@kernel
def rewind(search: Search, branch: Branch, node: Node) -> None:
    """Undo whatever has been placed in the block."""
    context = search.coder.context
    ctu = search.coder.context.ctu
    load_coder(search.coder, branch.start)
    if branch.is_dirty:
        context.history, context.ibc_history = branch.history, branch.ibc_history
        branch.is_dirty = False
        ctu.unit_count = branch.first.units
        ctu.transform_count = branch.first.transforms
        ctu.level_count = branch.first.levels
        mark_area(context.coded, node.tree, node.x, node.y, node.width, node.height, null(CodingUnit))


@inline
def _mark_and_commit_motion(context: Context, cu: CodingUnit) -> None:
    mark_area(context.coded, cu.tree, cu.x, cu.y, cu.width, cu.height, cu)
    commit_motion(context, cu)


@kernel
def place_leaf(search: Search, leaf: Leaf, node: Node) -> None:
    """Append a leaf's best unit to the CTU, and reconstruct it for the blocks that will predict from it."""
    context = search.coder.context
    ctu = search.coder.context.ctu
    cu = ctu.units[ctu.unit_count]
    ctu.level_count += copy_unit(
        cu, ctu.transforms + ctu.transform_count, ctu.levels + ctu.level_count, leaf.best.cu, True
    )
    ctu.unit_count += 1
    ctu.transform_count += cu.transform_count
    load_coder(search.coder, leaf.after)
    derive_unit_qps(search.coder, cu)
    _mark_and_commit_motion(context, cu)
    if cu.pred_mode == MODE_INTER:
        _move_samples(context, node, leaf.prediction, True)
        for index in range(cu.transform_count if cu.has_residual else 0):
            add_residuals(context, cu, cu.transforms[index], ALL_COMPONENTS)
    else:
        reconstruct_unit(context, cu)


@kernel
def keep_split(search: Search, branch: Branch, node: Node) -> None:
    """Save the units that lie in place, before another split overwrites them."""
    ctu = search.coder.context.ctu
    first = branch.first
    kept = branch.kept
    kept.units = ctu.unit_count - first.units
    kept.transforms = ctu.transform_count - first.transforms
    kept.levels = ctu.level_count - first.levels
    copy(branch.units, ctu.units + first.units, kept.units)
    copy(branch.transforms, ctu.transforms + first.transforms, kept.transforms)
    copy(branch.levels, ctu.levels + first.levels, kept.levels)
    save_coder(branch.end, search.coder)
    make_planes(branch.planes, branch.samples, node.width, node.height)
    _move_samples(search.coder.context, node, branch.planes, False)


@kernel
def place_kept_split(search: Search, branch: Branch, node: Node) -> None:
    """Put the saved units back where they were, which keeps their pointers right."""
    context = search.coder.context
    ctu = search.coder.context.ctu
    first = branch.first
    kept = branch.kept
    copy(ctu.units + first.units, branch.units, kept.units)
    copy(ctu.transforms + first.transforms, branch.transforms, kept.transforms)
    copy(ctu.levels + first.levels, branch.levels, kept.levels)
    ctu.unit_count = first.units + kept.units
    ctu.transform_count = first.transforms + kept.transforms
    ctu.level_count = first.levels + kept.levels
    load_coder(search.coder, branch.end)
    _move_samples(context, node, branch.planes, True)
    for index in range(first.units, ctu.unit_count):
        _mark_and_commit_motion(context, ctu.units[index])

"""Finds the deblocking edges of a CTU in one direction, and gives each segment its thresholds and filter lengths.

`across` is the coordinate that an edge lies at, and `along` the one that runs with it. A segment is 4 luma samples.
As in the standard, P is the block left of an edge or above it, and Q the other. A word is what `segment_word` packs:
tC, beta, maxFilterLengthP and maxFilterLengthQ.
"""

from vcodec.coding.filters.boundaries import HORIZONTAL, VERTICAL, ctu_at, is_virtual_boundary, may_filter_across
from vcodec.coding.filters.strength import (
    BY_MOTION,
    block_strength,
    differing_segments,
    has_no_subblock_edges,
)
from vcodec.coding.motion.storage import has_subblock_motion
from vcodec.coding.neighbours import unit_at
from vcodec.coding.state.blocks import (
    CHROMA_TREE,
    LUMA_TREE,
    MODE_PALETTE,
    NO_DEBLOCKING,
    CodingUnit,
    Ctu,
    TransformBlock,
    TransformUnit,
)
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import Slice
from vcodec.coding.state.picture import CB, Y, sample_at
from vcodec.dsp.deblock.segments import segment_word
from vcodec.jit import Const, Int32, Ptr, Ref, Struct, array, clip, inline, kernel, null, trailing_zeros
from vcodec.jit.simd import ramp, splat, store_where
from vcodec.tables.deblocking import BETA, TC

SEGMENTS = 32


class Edges(Struct):
    """The edges of a CTU, 4 luma or 8 chroma samples apart. Whoever filters them sets them back to zero."""

    words: Ptr[Ptr[Int32]] = array(3, 33 * SEGMENTS)  # [component][edge * SEGMENTS + segment]
    segments: Ptr[Ptr[int]] = array(2, 32)  # [luma or chroma][edge]: a bit for each segment with a word
    in_use: Ptr[int] = array(2)  # a bit for each edge with such a segment
    coded: Ref[CodedPicture]
    slice: Ref[Slice]  # the CTU's own
    outer_slice: Ref[Slice]  # of the CTU before the first edge; null if that edge is not filtered
    first_across: int  # the CTU's top left corner, in luma samples
    first_along: int
    bit_depth: int


@inline
def _across(block: TransformBlock | CodingUnit, direction: Const) -> int:
    return block.x if direction == VERTICAL else block.y


@inline
def _along(block: TransformBlock | CodingUnit, direction: Const) -> int:
    return block.y if direction == VERTICAL else block.x


@inline
def _size_across(block: TransformBlock, direction: Const) -> int:
    return block.width if direction == VERTICAL else block.height


@inline
def _along_end(block: TransformBlock, direction: Const) -> int:
    return block.y + block.height if direction == VERTICAL else block.x + block.width


@inline
def _position(across: int, along: int, direction: Const) -> tuple[int, int]:
    """Return x and y. The mapping is its own inverse, so it also turns x and y into `across` and `along`."""
    return (across, along) if direction == VERTICAL else (along, across)


@inline
def _transform_at(cu: CodingUnit, component: int, x: int, y: int) -> TransformUnit:
    """Return the transform unit of `cu` that holds a position in a component's samples."""
    last = cu.transform_count - 1
    for i in range(last):
        block = cu.transforms[i].blocks[component]
        if block.width and x < block.x + block.width and y < block.y + block.height:
            return cu.transforms[i]
    return cu.transforms[last]


@inline
def _slice_before(edges: Edges, across: int, direction: Const) -> Slice:
    """Return the slice on the P side of an edge, or null if the edge is not filtered."""
    if is_virtual_boundary(edges.coded.filters, direction, across):
        return null(Slice)
    return edges.outer_slice if across == edges.first_across else edges.slice


@inline
def _keeps_samples(cu: CodingUnit) -> bool:
    """Tell whether deblocking leaves a unit's side of an edge unchanged."""
    return (cu.pred_mode == MODE_PALETTE) | (cu.bypass & NO_DEBLOCKING != 0)


@inline
def _word(
    edges: Edges, component: int, qp: int, strength: int, p_length: int, q_length: int, p: CodingUnit, q: CodingUnit
) -> int:
    """Derive tC and beta from the QP and the boundary strength, and return a segment's word."""
    filters = edges.slice.filters
    missing_bits = 10 - edges.bit_depth
    tc = TC[clip(qp + 2 * (strength - 1) + filters.tc_offset[component], 0, 65)]
    tc = (tc + (1 << missing_bits >> 1)) >> missing_bits
    beta = BETA[clip(qp + filters.beta_offset[component], 0, 63)] << (2 - missing_bits)
    return segment_word(tc, beta, p_length, q_length, _keeps_samples(p), _keeps_samples(q))


@inline
def _mark(edges: Edges, component: int, edge: int, along: int, segments: int, word: int) -> None:
    """Give a word to those of the 16 segments from `along` on that have their bit set."""
    first = (along - edges.first_along) >> 2
    chosen = (splat(segments, Int32, 16) & (1 << ramp(Int32, 16))) != 0
    store_where(edges.words[component], edge * SEGMENTS + first, splat(word, Int32, 16), chosen)
    edges.segments[component != Y][edge] |= segments << first
    edges.in_use[component != Y] |= 1 << edge


@kernel
def _luma_level_offset(coded: CodedPicture, direction: int, across: int, along: int) -> int:
    """Return what luma-adaptive deblocking adds to a segment's QP."""
    filters = coded.filters
    planes = coded.picture.planes
    if direction == VERTICAL:
        q, back, last = sample_at(planes, Y, across, along), -1, 3 * planes.stride[Y]
    else:
        q, back, last = sample_at(planes, Y, along, across), -planes.stride[Y], 3
    level = (q[0] + q[back] + q[last] + q[last + back]) >> 2
    interval = 0
    while interval + 1 < filters.ladf_count and level > filters.ladf_lower_bound[interval + 1]:
        interval += 1
    return filters.ladf_qp_offset[interval]


@inline
def _mark_luma(
    edges: Edges,
    p: CodingUnit,
    q: CodingUnit,
    across: int,
    along: int,
    end: int,
    strength: int,
    lengths: tuple[int, int],
    direction: Const,
) -> None:
    """Mark a stretch of edge between two transform blocks."""
    coded = edges.coded
    edge = (across - edges.first_across) >> 2
    qp = (p.qp + q.qp + 1) >> 1
    count = (end - along) >> 2
    segments = (1 << count) - 1
    adaptive = coded.filters.ladf_count > 0
    if strength == BY_MOTION:
        x, y = _position(across, along, direction)
        p_slice = edges.slice if edge else edges.outer_slice
        segments = differing_segments(coded, p_slice, p, edges.slice, q, x, y, count, direction)
        strength = 1
    while segments:
        alike = segments & -segments if adaptive else segments
        offset = _luma_level_offset(coded, direction, across, along + 4 * trailing_zeros(alike)) if adaptive else 0
        _mark(edges, Y, edge, along, alike, _word(edges, Y, qp + offset, strength, lengths[0], lengths[1], p, q))
        segments ^= alike


@inline
def _luma_length(cu: CodingUnit, size: int) -> int:
    """Return maxFilterLength on one side of a luma edge, for a transform block of `size` across it."""
    return 3 if size < 32 else 5 if has_subblock_motion(cu) else 7


@inline
def _luma_block_edge(edges: Edges, q: CodingUnit, q_tu: TransformUnit, direction: Const) -> None:
    """Mark the left or top edge of a luma transform block (8.8.3.3)."""
    block = q_tu.blocks[Y]
    across, along, end = _across(block, direction), _along(block, direction), _along_end(block, direction)
    if (across | along) & 3 or not _slice_before(edges, across, direction):
        return
    offset = across - _across(q, direction)
    q_size = _size_across(block, direction)
    while along < end:
        x, y = _position(across - 1, along, direction)
        p = q if offset else unit_at(edges.coded, x, y)
        p_tu = _transform_at(p, Y, x, y)
        stop = max(along + 4, (min(end, _along_end(p_tu.blocks[Y], direction)) + 3) & ~3)
        strength = block_strength(p, p_tu, q, q_tu, Y)
        if strength == BY_MOTION and offset and (offset & 7 or not has_subblock_motion(q)):
            strength = 0
        if strength:
            p_size = _size_across(p_tu.blocks[Y], direction)
            p_length, q_length = _luma_length(p, p_size), _luma_length(q, q_size)
            if min(p_size, q_size) <= 4:
                p_length = q_length = 1
            elif direction == HORIZONTAL and across == edges.first_across:
                p_length = 3
            _mark_luma(edges, p, q, across, along, stop, strength, (p_length, q_length), direction)
        along = stop


@inline
def _subblock_edges(edges: Edges, cu: CodingUnit, block: TransformBlock, direction: Const) -> None:
    """Mark the sub-block edges (8.8.3.4) inside a transform block, which lie on the unit's grid of 8 samples."""
    start = _across(block, direction)
    along, end = _along(block, direction), _along_end(block, direction)
    stop = start + _size_across(block, direction)
    for across in range(start + 8 - ((start - _across(cu, direction)) & 7), stop, 8):
        if _slice_before(edges, across, direction):
            length = min(min(across - start, stop - across) >> 2, 3)
            _mark_luma(edges, cu, cu, across, along, end, BY_MOTION, (length, length), direction)


@inline
def _chroma_qp(cu: CodingUnit, tu: TransformUnit, component: int) -> int:
    return cu.chroma_qp[2 if tu.joint_cbcr == 2 else component - CB]


@inline
def _chroma_block_edge(edges: Edges, q: CodingUnit, q_tu: TransformUnit, direction: Const) -> None:
    """Mark the left or top edge of both chroma transform blocks, if it lies on the grid of 8 samples (8.8.3.3)."""
    block = q_tu.blocks[CB]
    sps = edges.coded.sps
    across, along, end = _across(block, direction), _along(block, direction), _along_end(block, direction)
    if across & 7 or not block.width:
        return
    shift_x, shift_y = sps.shift_x[CB], sps.shift_y[CB]
    across_shift, along_shift = _position(shift_x, shift_y, direction)
    if not _slice_before(edges, across << across_shift, direction):
        return
    edge = (across - (edges.first_across >> across_shift)) >> 3
    while along < end:
        x, y = _position(across - 1, along, direction)
        p = unit_at(edges.coded, x << shift_x, y << shift_y, True)
        p_tu = _transform_at(p, CB, x, y)
        stop = max(along + 2, min(end, _along_end(p_tu.blocks[CB], direction)))
        large = min(_size_across(block, direction), _size_across(p_tu.blocks[CB], direction)) >= 8
        segments = (1 << ((stop - along) << along_shift >> 2)) - 1
        q_length = 3 if large else 1
        p_length = 1 if direction == HORIZONTAL and edge == 0 else q_length
        for component in range(CB, 3):
            strength = block_strength(p, p_tu, q, q_tu, component)
            if strength + large >= 2:
                qp = ((_chroma_qp(p, p_tu, component) + _chroma_qp(q, q_tu, component) + 1) >> 1) - sps.qp_bd_offset
                word = _word(edges, component, qp, strength, p_length, q_length, p, q)
                _mark(edges, component, edge, along << along_shift, segments, word)
        along = stop


@inline
def _outer_slice(coded: CodedPicture, ctu: Ctu, direction: Const) -> Slice:
    """Return the slice of the CTU on the left or above, or null if the edge between the two is not filtered."""
    dx, dy = _position(-1, 0, direction)
    if not may_filter_across(coded, ctu, dx, dy):
        return null(Slice)
    outer = ctu_at(coded, ctu.x + dx, ctu.y + dy).slice
    return outer if outer.subpicture == ctu.slice.subpicture or outer.filters.across_subpictures else null(Slice)


@inline
def _find_edges(edges: Edges, coded: CodedPicture, ctu: Ctu, direction: Const) -> None:
    edges.coded = coded
    edges.slice = ctu.slice
    edges.bit_depth = coded.sps.bit_depth
    edges.outer_slice = _outer_slice(coded, ctu, direction)
    edges.first_across, edges.first_along = _position(ctu.x, ctu.y, direction)
    has_chroma = coded.sps.component_count > 1
    for index in range(ctu.unit_count):
        cu = ctu.units[index]
        for i in range(cu.transform_count):
            tu = cu.transforms[i]
            if cu.tree != CHROMA_TREE:
                _luma_block_edge(edges, cu, tu, direction)
                if has_subblock_motion(cu) and not (cu.affine and has_no_subblock_edges(cu)):
                    _subblock_edges(edges, cu, tu.blocks[Y], direction)
            if has_chroma and cu.tree != LUMA_TREE:
                _chroma_block_edge(edges, cu, tu, direction)


@kernel
def find_vertical_edges(edges: Edges, coded: CodedPicture, ctu: Ctu) -> None:
    _find_edges(edges, coded, ctu, VERTICAL)


@kernel
def find_horizontal_edges(edges: Edges, coded: CodedPicture, ctu: Ctu) -> None:
    _find_edges(edges, coded, ctu, HORIZONTAL)

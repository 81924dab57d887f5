"""Applies the adaptive loop filter (ALF, 8.8.5) and CC-ALF to a piece of a band, as bands.py defines them.

A region is a part of a piece that no signalled virtual boundary crosses. A side of it is closed if the filter may not
read past it, and takes padding instead.
"""

from vcodec.coding.filters.bands import TILE_SIZE, TILE_STRIDE, Piece, tile_at
from vcodec.coding.filters.boundaries import (
    HORIZONTAL,
    VERTICAL,
    is_virtual_boundary,
    may_filter_across,
    next_virtual_boundary,
)
from vcodec.coding.state.blocks import Ctu
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.filters import ALF_FIXED_SETS, AlfLumaSet
from vcodec.coding.state.picture import CB, Y, sample_at
from vcodec.dsp.alf.classify import CLASS_STRIDE, classify
from vcodec.dsp.alf.cross import add_cross_component
from vcodec.dsp.alf.diamond import filter_chroma, filter_luma
from vcodec.dsp.lanes import LANES
from vcodec.jit import Int16, Ptr, Sample, Uint8, assign, inline, kernel, local
from vcodec.jit.simd import load, splat, store

_REACH = 3
_LEFT, _RIGHT, _TOP, _BOTTOM, _TOP_LEFT, _BOTTOM_RIGHT = 1, 2, 4, 8, 16, 32


@kernel
def _is_closed(coded: CodedPicture, region: Piece, dx: int, dy: int) -> bool:
    """Tell whether the filter may not read past one side of a region."""
    ctu = region.ctu
    size = 1 << coded.sps.log2_ctb_size
    if dx:
        at = (region.left if dx < 0 else region.right) << coded.sps.shift_x[region.component]
        direction = VERTICAL
        inside = ctu.x < at < min(ctu.x + size, coded.pps.width)
    else:
        at = (region.top if dy < 0 else region.bottom) << coded.sps.shift_y[region.component]
        direction = HORIZONTAL
        inside = ctu.y < at < min(ctu.y + size, coded.pps.height)
    return is_virtual_boundary(coded.filters, direction, at) or not (inside or may_filter_across(coded, ctu, dx, dy))


@inline
def _has_closed_corner(coded: CodedPicture, region: Piece, side: int) -> bool:
    """Tell whether a slice cuts off only the top left (side -1) or the bottom right (side 1) of a region."""
    ctu = region.ctu
    sps = coded.sps
    x, y = (region.left, region.top) if side < 0 else (region.right, region.bottom)
    size = 1 << sps.log2_ctb_size
    on_corner = (x << sps.shift_x[region.component] | y << sps.shift_y[region.component]) & (size - 1) == 0
    return on_corner and not may_filter_across(coded, ctu, side, side)


@kernel
def closed_sides(coded: CodedPicture, region: Piece) -> int:
    """Return a bit for each side and corner of a region past which the filter may not read (8.8.5.5)."""
    sides = _LEFT * _is_closed(coded, region, -1, 0) | _RIGHT * _is_closed(coded, region, 1, 0)
    sides |= _TOP if _is_closed(coded, region, 0, -1) else _TOP_LEFT * _has_closed_corner(coded, region, -1)
    return sides | (
        _BOTTOM if _is_closed(coded, region, 0, 1) else _BOTTOM_RIGHT * _has_closed_corner(coded, region, 1)
    )


@kernel
def padded_copy(tile: Ptr[Sample], region: Piece, source: Ptr[Sample], stride: int, closed: int) -> Ptr[Sample]:
    """Copy a region and its margin into a tile, repeating its edge on the closed sides. Return the copy's corner."""
    width, height = region.right - region.left, region.bottom - region.top
    corner = tile_at(tile, region, region.left, region.top)
    for y in range(-_REACH, height + _REACH):
        above, below = y < 0, y >= height
        row = source + (0 if above and closed & _TOP else height - 1 if below and closed & _BOTTOM else y) * stride
        target = corner + y * TILE_STRIDE
        for x in range(0, width, LANES):
            store(target, x, load(row, x, LANES))
        left, right = closed & (_LEFT | _TOP_LEFT * above), closed & (_RIGHT | _BOTTOM_RIGHT * below)
        store(target, -4, splat(row[0], Int16, 4) if left else load(row, -4, 4))
        store(target, width, splat(row[width - 1], Int16, 4) if right else load(row, width, 4))
    return corner


@kernel
def _next_region(region: Piece, coded: CodedPicture, piece: Piece, first: bool) -> bool:
    """Step through the parts into which virtual boundaries cut a piece; return False after the last."""
    shift_x, shift_y = coded.sps.shift_x[piece.component], coded.sps.shift_y[piece.component]
    if first:
        assign(region, piece)
    elif region.right < piece.right:
        region.left = region.right
    elif region.bottom < piece.bottom:
        region.left, region.top = piece.left, region.bottom
    else:
        return False
    filters = coded.filters
    region.right = next_virtual_boundary(filters, VERTICAL, region.left << shift_x, piece.right << shift_x) >> shift_x
    region.bottom = (
        next_virtual_boundary(filters, HORIZONTAL, region.top << shift_y, piece.bottom << shift_y) >> shift_y
    )
    return True


@inline
def _luma_set(coded: CodedPicture, ctu: Ctu) -> AlfLumaSet:
    """Return the fixed or APS filter set that a CTU's AlfCtbFiltSetIdxY names."""
    choice = ctu.filters.alf_choice[Y]
    if choice < ALF_FIXED_SETS:
        return coded.filters.fixed_alf_sets[choice]
    return ctu.slice.filters.alf_luma[choice - ALF_FIXED_SETS].luma


@inline
def _filter_region(coded: CodedPicture, region: Piece, source: Ptr[Sample]) -> None:
    """Filter a region into the picture: luma (8.8.5.2) with its classification (8.8.5.3), or chroma (8.8.5.4)."""
    ctu = region.ctu
    component = region.component
    planes = coded.picture.planes
    bit_depth = coded.sps.bit_depth
    target, stride = sample_at(planes, component, region.left, region.top), planes.stride[component]
    width, height = region.right - region.left, region.bottom - region.top
    peak = (1 << bit_depth) - 1
    first, end = region.band_top - region.top, region.band_bottom - region.top
    if component == Y:
        classes = local(Uint8, 32 * CLASS_STRIDE)
        chosen = _luma_set(coded, ctu)
        classify(classes, source, TILE_STRIDE, width, height, first, end, bit_depth)
        filter_luma(
            target, stride, source, TILE_STRIDE, width, height, first, end, classes, chosen.filters, chosen.clips, peak
        )
    else:
        aps = ctu.slice.filters.alf_chroma
        record = aps.chroma[ctu.filters.alf_choice[component]]
        filter_chroma(target, stride, source, TILE_STRIDE, width, height, first, end, record, aps.chroma_clips, peak)


@inline
def _apply_cc_alf(coded: CodedPicture, region: Piece, luma: Ptr[Sample], component: int) -> None:
    """Add the cross-component filter's output for a luma region to one chroma component (8.8.5.7)."""
    ctu = region.ctu
    sps = coded.sps
    planes = coded.picture.planes
    shift_x, shift_y = sps.shift_x[component], sps.shift_y[component]
    add_cross_component(
        sample_at(planes, component, region.left >> shift_x, region.top >> shift_y),
        planes.stride[component],
        luma,
        TILE_STRIDE,
        (region.right - region.left) >> shift_x,
        (region.bottom - region.top) >> shift_y,
        region.band_top - region.top,
        region.band_bottom - region.top,
        shift_x,
        shift_y,
        ctu.slice.filters.cc_alf[component].cross[component][ctu.filters.cc_alf[component] - 1],
        sps.bit_depth,
    )


@inline
def alf_reads(ctu: Ctu, component: int) -> bool:
    """Tell whether any adaptive filter of a CTU takes this component as input."""
    filters = ctu.filters
    return filters.alf[component] or (component == Y and (filters.cc_alf[1] | filters.cc_alf[2]) != 0)


@kernel
def apply_alf(coded: CodedPicture, piece: Piece, tile: Ptr[Sample]) -> None:
    """Filter a piece from its tile into the picture. Luma also corrects chroma, which must be filtered first."""
    region = local(Piece)
    spare = local(Int16, TILE_SIZE)
    filters = piece.ctu.filters
    more = _next_region(region, coded, piece, True)
    while more:
        source = tile_at(tile, piece, region.left, region.top)
        closed = closed_sides(coded, region)
        if closed:
            source = padded_copy(spare, region, source, TILE_STRIDE, closed)
        if filters.alf[piece.component]:
            _filter_region(coded, region, source)
        for component in range(CB, 3 if piece.component == Y else CB):
            if filters.cc_alf[component]:
                _apply_cc_alf(coded, region, source, component)
        more = _next_region(region, coded, piece, False)

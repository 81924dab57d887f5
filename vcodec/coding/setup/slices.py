"""Fills the kernels' `Slice` from a slice header and its reference pictures."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.filters.setup import set_slice_filters
from vcodec.coding.setup.buffers import PictureBuffer
from vcodec.coding.setup.parameters import scaling_window_origin
from vcodec.coding.state.parameters import B_SLICE, I_SLICE, PartitionLimits, Reference, Slice
from vcodec.config.registry import slice_value_index
from vcodec.syntax import groups
from vcodec.syntax.layout import Layout
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.slice_header import SliceHeader
from vcodec.syntax.weights import PredWeightTable

ReferenceLists = Sequence[Sequence[tuple[PictureBuffer, bool]]]  # the active entries, and whether each is long-term
_UNSCALED = 1 << 14


def new_slice(
    sh: SliceHeader,
    aps: SliceAps,
    poc: int,
    references: ReferenceLists = ((), ()),
    index: int = 0,
    temporal_id: int = 0,
) -> Slice:
    """Return the kernels' struct for a slice header that has been read or written.

    The caller keeps the slice alive for as long as a CTU points to it.
    """
    pps = sh.layout.pps
    slice_type = int(sh.slice_type)
    slice = Slice(
        index=index,
        temporal_id=temporal_id,
        slice_type=slice_type,
        qp=sh.qp,
        chroma_qp_offset=(
            pps.cb_qp_offset + sh.cb_qp_offset,
            pps.cr_qp_offset + sh.cr_qp_offset,
            pps.joint_cbcr_qp_offset_value + sh.joint_cbcr_qp_offset,
        ),
        cabac_init_type=0 if slice_type == I_SLICE else 2 if (slice_type == B_SLICE) != sh.cabac_init_flag else 1,
        cu_chroma_qp_offset=sh.cu_chroma_qp_offset_enabled_flag,
        dep_quant=sh.dep_quant_used_flag,
        sign_data_hiding=sh.sign_data_hiding_used_flag,
        ts_residual_coding_disabled=sh.ts_residual_coding_disabled_flag,
        lmcs_used=sh.lmcs_used_flag,
        explicit_scaling_list_used=sh.explicit_scaling_list_used_flag,
        subpicture=sh.subpic_index,
        symmetric_ref_idx=_symmetric_references(poc, references) if slice_type == B_SLICE else (-1, -1),
    )
    _set_partitioning(slice, sh)
    slice.bounds_left, slice.bounds_top, slice.bounds_right, slice.bounds_bottom = _motion_bounds(sh)
    set_slice_filters(slice.filters, sh, aps)
    if slice_type != I_SLICE:
        _set_references(slice, sh, poc, references)
    set_extension_values(slice, sh)
    return slice


def set_extension_values(slice: Slice, sh: SliceHeader) -> None:
    """Copy the extended tools' values from the slice header."""
    for tool, values in sh.extension_values.items():
        slice.extension.array[slice_value_index(tool) :][: len(values)] = values


def ctu_addresses(sh: SliceHeader) -> NDArray[np.int32]:
    """Return CtbAddrInCurrSlice: the raster addresses of the slice's CTUs, in coding order."""
    return np.array(sh.layout.ctu_addresses(sh.rects), np.int32)


def _set_partitioning(slice: Slice, sh: SliceHeader) -> None:
    ph = sh.picture_header
    sps = sh.layout.sps
    if sh.slice_type == I_SLICE:
        slice.dual_tree = sps.qtbtt_dual_tree_intra_flag
        trees = ph.intra_luma, ph.intra_chroma if sps.qtbtt_dual_tree_intra_flag else ph.intra_luma
        slice.cu_qp_delta_subdiv = ph.cu_qp_delta_subdiv_intra_slice
        slice.cu_chroma_qp_offset_subdiv = ph.cu_chroma_qp_offset_subdiv_intra_slice
    else:
        trees = ph.inter, ph.inter
        slice.cu_qp_delta_subdiv = ph.cu_qp_delta_subdiv_inter_slice
        slice.cu_chroma_qp_offset_subdiv = ph.cu_chroma_qp_offset_subdiv_inter_slice
    for index, tree in enumerate(trees):
        _set_limits(slice.limits[index], tree, sps.log2_min_cb_size)


def _set_limits(limits: PartitionLimits, tree: groups.PartitionLimits, log2_min_cb_size: int) -> None:
    limits.min_qt_size = min_qt_size = 1 << log2_min_cb_size + tree.log2_diff_min_qt_min_cb
    limits.max_bt_size = min_qt_size << tree.log2_diff_max_bt_min_qt
    limits.max_tt_size = min_qt_size << tree.log2_diff_max_tt_min_qt
    limits.max_mtt_depth = tree.max_mtt_hierarchy_depth


def _motion_bounds(sh: SliceHeader) -> tuple[int, int, int, int]:
    """Return left, top, right and bottom of the luma samples that inter prediction may use."""
    layout = sh.layout
    if not layout.sps.subpic.subpictures[sh.subpic_index].treated_as_pic_flag:
        return 0, 0, layout.width, layout.height
    left, top, right, bottom = (edge << layout.sps.log2_ctu_size for edge in layout.subpictures[sh.subpic_index])
    return left, top, min(right, layout.width), min(bottom, layout.height)


def _set_references(slice: Slice, sh: SliceHeader, poc: int, references: ReferenceLists) -> None:
    for lx, entries in enumerate(references):
        slice.reference_count[lx] = len(entries)
        structs = slice.references[lx]
        for index, (buffer, long_term) in enumerate(entries):
            _set_reference(structs[index], sh.layout, buffer, long_term)
    slice.no_backward_prediction = all(buffer.picture.poc <= poc for entries in references for buffer, _ in entries)
    slice.collocated_from_l0 = sh.collocated_from_l0_flag
    if sh.picture_header.temporal_mvp_enabled_flag:
        slice.collocated = references[not sh.collocated_from_l0_flag][sh.collocated_ref_idx][0].picture
    weights = [entry for entries in sh.pred_weight_table.lists for entry in entries] if sh.pred_weight_table else []
    slice.weighted = any(entry.luma_weight_flag or entry.chroma_weight_flag for entry in weights)
    # A picture header's flags rule out BCW, BDOF and DMVR also in a slice that does not apply its weights.
    if table := sh.pred_weight_table or sh.picture_header.pred_weight_table:
        _set_weights(slice, table, sh.layout.sps.bit_depth)


def _set_reference(reference: Reference, layout: Layout, buffer: PictureBuffer, long_term: bool) -> None:
    reference.picture = buffer.picture
    reference.poc = buffer.picture.poc
    reference.long_term = long_term
    other = buffer.layout
    if (other.width, other.height, other.scaling_win) == (layout.width, layout.height, layout.scaling_win):
        reference.scale_x = reference.scale_y = _UNSCALED
        return
    sizes = zip(layout.window_size(layout.scaling_win), other.window_size(other.scaling_win), strict=True)
    reference.scale_x, reference.scale_y = ((theirs * _UNSCALED + own // 2) // own for own, theirs in sizes)
    reference.scaling_window_left, reference.scaling_window_top = scaling_window_origin(other)
    reference.scaled = True


def _set_weights(slice: Slice, table: PredWeightTable, bit_depth: int) -> None:
    slice.log2_weight_denom.array[:] = table.luma_log2_weight_denom, *[table.chroma_log2_weight_denom] * 2
    for lx, entries in enumerate(table.lists):
        for index, entry in enumerate(entries[: slice.reference_count[lx]]):
            reference = slice.references[lx][index]
            reference.luma_weighted, reference.chroma_weighted = entry.luma_weight_flag, entry.chroma_weight_flag
            for component, (weight, offset) in enumerate(table.weights_and_offsets(entry)):
                reference.weight[component], reference.offset[component] = weight, offset << bit_depth - 8


def _symmetric_references(poc: int, references: ReferenceLists) -> tuple[int, int]:
    """Return RefIdxSymL0 and RefIdxSymL1 (8.3.5), or -1 for both.

    They are the nearest short-term references on opposite sides of the picture, list 0's preferably the earlier.
    """

    def nearest(lx: int, side: int) -> int:
        distances = [0 if long_term else side * (buffer.picture.poc - poc) for buffer, long_term in references[lx]]
        closest = min((distance for distance in distances if distance > 0), default=0)
        return distances.index(closest) if closest else -1

    for side in (-1, 1):
        pair = nearest(0, side), nearest(1, -side)
        if min(pair) >= 0:
            return pair
    return -1, -1

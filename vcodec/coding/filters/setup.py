"""Fills the filters' structs from headers and adaptation parameter sets."""

import functools
import threading
from collections import OrderedDict
from itertools import accumulate
from typing import cast

import numpy as np
from numpy.typing import NDArray

from vcodec.coding.filters.lmcs import build_lmcs
from vcodec.coding.filters.sao import SEAM_MARGIN
from vcodec.coding.state.filters import ALF_FIXED_SETS, AlfFilters, AlfLumaSet, Lmcs, PictureFilters, SliceFilters
from vcodec.coding.state.picture import CB, CR
from vcodec.dsp.alf.diamond import filter_records
from vcodec.jit import Ptr, Sample, allocate
from vcodec.syntax.aps import AlfData, LmcsData
from vcodec.syntax.aps.alf import CROSS_TAPS, AlfFilter
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.slice_header import SliceHeader
from vcodec.tables.alf import CLIP_SHIFTS, FIXED_FILTERS, FIXED_SETS, ORIENTATIONS

_KEPT_APS_COUNT = 32
_alf_filters: OrderedDict[tuple[int, int], tuple[AlfData, AlfFilters]] = OrderedDict()
_alf_filters_lock = threading.Lock()


def lmcs_of(data: LmcsData, bit_depth: int) -> Lmcs:
    """Return the tables of a luma mapping; a curve that breaks the standard's limits raises."""
    return _lmcs(tuple(data.codewords(bit_depth)), data.delta_crs, bit_depth)


_lmcs = functools.lru_cache(_KEPT_APS_COUNT)(build_lmcs)


def set_picture_filters(filters: PictureFilters, header: PictureHeader) -> None:
    """Set every field for a picture. The struct keeps its working memory from one picture to the next."""
    layout = header.layout
    sps = layout.sps
    partition = layout.pps.partition
    filters.across_slices = partition.loop_filter_across_slices_enabled_flag
    filters.across_tiles = partition.loop_filter_across_tiles_enabled_flag
    for direction, positions in enumerate((header.virtual_boundaries.x, header.virtual_boundaries.y)):
        filters.virtual_boundary_count[direction] = len(positions)
        for i, position in enumerate(sorted(positions)):
            filters.virtual_boundaries[direction][i] = position
    filters.ladf_count = len(sps.ladf_qp_offset) + 1 if sps.ladf_enabled_flag else 0
    if sps.ladf_enabled_flag:
        bounds = accumulate((delta + 1 for delta in sps.ladf_delta_threshold_minus1), initial=0)
        for i, pair in enumerate(zip(bounds, [sps.ladf_lowest_interval_qp_offset, *sps.ladf_qp_offset], strict=True)):
            filters.ladf_lower_bound[i], filters.ladf_qp_offset[i] = pair
    if sps.alf_enabled_flag:
        filters.fixed_alf_sets = _fixed_sets()
    filters.seam_stride = layout.width + 3 * SEAM_MARGIN
    needed = 6 * layout.ctu_rows * filters.seam_stride
    if not filters.seams or len(filters.seams.array) < needed:
        filters.seams = allocate(Sample, needed)


def set_slice_filters(filters: SliceFilters, header: SliceHeader, aps: SliceAps) -> None:
    """Set every field for a slice."""
    sps = header.layout.sps
    deblocking = header.deblocking
    alf = header.alf
    filters.deblocking = not deblocking.filter_disabled_flag
    beta = (deblocking.luma_beta_offset_div2, deblocking.cb_beta_offset_div2, deblocking.cr_beta_offset_div2)
    tc = (deblocking.luma_tc_offset_div2, deblocking.cb_tc_offset_div2, deblocking.cr_tc_offset_div2)
    filters.beta_offset.array[:] = [2 * offset for offset in beta]
    filters.tc_offset.array[:] = [2 * offset for offset in tc]
    filters.across_subpictures = sps.subpic.subpictures[header.subpic_index].loop_filter_across_subpic_enabled_flag
    filters.sao.array[:] = header.sao_luma_used_flag, header.sao_chroma_used_flag, header.sao_chroma_used_flag
    filters.alf.array[:] = alf.enabled_flag, alf.cb_enabled_flag, alf.cr_enabled_flag
    filters.alf_luma_count = len(aps.alf_luma)
    for i, data in enumerate(aps.alf_luma):
        filters.alf_luma[i] = alf_filters_of(data, sps.bit_depth)
    none = cast(AlfFilters, None)  # a null reference
    filters.alf_chroma = alf_filters_of(aps.alf_chroma, sps.bit_depth) if aps.alf_chroma else none
    for component, cross in ((CB, aps.alf_cc_cb), (CR, aps.alf_cc_cr)):
        filters.cc_alf[component] = alf_filters_of(cross, sps.bit_depth) if cross else none


def alf_filters_of(data: AlfData, bit_depth: int) -> AlfFilters:
    """Return an APS's filters as kernels take them. Recent ones are kept, so `data` must not change afterwards."""
    key = id(data), bit_depth
    with _alf_filters_lock:
        if key not in _alf_filters:
            _alf_filters[key] = data, build_alf_filters(data, bit_depth)
            if len(_alf_filters) > _KEPT_APS_COUNT:
                _alf_filters.popitem(last=False)
        _alf_filters.move_to_end(key)
        return _alf_filters[key][1]


def _taps_and_clips(filters: list[AlfFilter], bit_depth: int) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Return the coefficients and the clipping values, with a row for each filter."""
    clip_values = (1 << bit_depth) >> np.array(CLIP_SHIFTS)
    return np.array([one.coeff for one in filters]), clip_values[np.array([one.clip_idx for one in filters])]


def build_alf_filters(data: AlfData, bit_depth: int) -> AlfFilters:
    """Return an ALF APS's filters as kernels take them, without the cache of `alf_filters_of`."""
    filters = AlfFilters(chroma_count=len(data.chroma))
    if data.luma:
        taps, clips = _taps_and_clips(data.luma, bit_depth)
        records = filter_records(taps[:, ORIENTATIONS], clips[:, ORIENTATIONS])
        filters.luma.filters.array[:] = records[data.luma_coeff_delta_idx].ravel()
        filters.luma.clips = any(any(one.clip_idx) for one in data.luma)
    if data.chroma:
        filters.chroma.array[: len(data.chroma)] = filter_records(*_taps_and_clips(data.chroma, bit_depth))
        filters.chroma_clips = any(any(one.clip_idx) for one in data.chroma)
    for component, cross in ((CB, data.cc_cb), (CR, data.cc_cr)):
        filters.cross_count[component] = len(cross)
        if cross:
            filters.cross[component].array[: len(cross), :CROSS_TAPS] = cross
    return filters


@functools.cache
def _fixed_sets() -> Ptr[AlfLumaSet]:
    """Return the standard's 16 fixed luma filter sets."""
    sets = allocate(AlfLumaSet, ALF_FIXED_SETS)
    records = filter_records(np.array(FIXED_FILTERS)[:, ORIENTATIONS], 0)
    sets.array["filters"] = records[np.array(FIXED_SETS)].reshape(ALF_FIXED_SETS, -1)
    return sets

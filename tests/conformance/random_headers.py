"""Valid parameter sets and headers with every choice made at random."""

from dataclasses import fields
from itertools import pairwise

from vcodec.errors import StreamError
from vcodec.syntax.aps import AlfData, LmcsData, ScalingListData
from vcodec.syntax.aps.alf import AlfFilter
from vcodec.syntax.aps.scaling import ScalingList, describe_scaling_list_data
from vcodec.syntax.bits import BitWriter
from vcodec.syntax.chroma_qp import ChromaQpTable
from vcodec.syntax.groups import AlfUse, Deblocking, PartitionLimits, VirtualBoundaries, Window
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.pps import Pps
from vcodec.syntax.profile import MAIN_10_444, DpbParameters, ProfileTierLevel
from vcodec.syntax.sps import Sps, write_sps
from vcodec.syntax.subpictures import Subpicture, SubpictureInfo
from vcodec.syntax.tiles import Partition, RectSlice, spread
from vcodec.syntax.weights import PredWeightTable, RefWeights

_SPS_NOT_RANDOM = ("gdr", "conformance", "entry_point", "poc_msb", "sublayer", "inter_layer", "idr_rpl", "field", "ext")


def toss_flags(rng, header, but=(), chance=0.6):
    for field in fields(header):
        if field.name.endswith("_flag") and not field.name.startswith(but):
            setattr(header, field.name, rng.random() < chance)


def numbers(rng, count, limit):
    return [rng.randint(-limit, limit) for _ in range(count)]


def partition_limits(rng, sps, largest_bt):
    log2_min_qt = rng.randint(sps.log2_min_cb_size, min(sps.log2_ctu_size, 6))
    bt, tt = (rng.randint(0, min(sps.log2_ctu_size, most) - log2_min_qt) for most in (largest_bt, 6))
    depth = rng.randint(0, min(4, 2 * (sps.log2_ctu_size - sps.log2_min_cb_size)))
    return PartitionLimits(log2_min_qt - sps.log2_min_cb_size, depth, bt, tt)


def set_partition_limits(rng, header, sps):
    header.intra_luma = partition_limits(rng, sps, 6 if sps.qtbtt_dual_tree_intra_flag else 7)
    header.intra_chroma, header.inter = partition_limits(rng, sps, 6), partition_limits(rng, sps, 7)


def virtual_boundaries(rng, sps, width, height):
    """They lie at least a CTU apart."""
    step = 1 << sps.log2_ctu_size - 3
    return VirtualBoundaries(
        *(
            list(range(rng.randrange(2 * step), size // 8 - 1, step + rng.randrange(step)))[:3]
            for size in (width, height)
        )
    )


def random_sps(rng, adjust):
    sps = Sps(ptl=ProfileTierLevel(MAIN_10_444, general_level_idc=102), dpb=[DpbParameters(8, 4)])
    toss_flags(rng, sps, _SPS_NOT_RANDOM)
    sps.entry_point_offsets_present_flag = True
    sps.chroma_format_idc, sps.bitdepth_minus8 = rng.choice([0, 1, 1, 2, 3]), rng.choice([0, 2])
    sps.log2_ctu_size_minus5 = rng.randint(0, 2)
    sps.log2_min_luma_coding_block_size_minus2 = rng.choice([0, 0, 0, 1, 2])
    unit = max(8, 1 << sps.log2_min_cb_size)
    width, height = (unit * rng.randint(64 // unit, (7 << sps.log2_ctu_size - 1) // unit) for _ in range(2))
    sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples = width, height
    sps.ref_pic_resampling_enabled_flag = rng.random() < 0.3
    adjust(sps)
    sps.res_change_in_clvs_allowed_flag &= sps.ref_pic_resampling_enabled_flag
    sps.virtual_boundaries_present_flag &= not sps.res_change_in_clvs_allowed_flag
    sps.ref_wraparound_enabled_flag &= (
        width >= (1 << sps.log2_ctu_size) + 2 * unit and not sps.res_change_in_clvs_allowed_flag
    )
    sps.virtual_boundaries = virtual_boundaries(rng, sps, width, height)
    set_partition_limits(rng, sps, sps)
    sps.log2_transform_skip_max_size_minus2, sps.min_qp_prime_ts = rng.randint(0, 3), rng.randint(0, 2)
    sps.six_minus_max_num_ibc_merge_cand = rng.randint(0, 5)
    sps.six_minus_max_num_merge_cand, sps.five_minus_max_num_subblock_merge_cand = rng.randint(0, 5), rng.randint(0, 4)
    sps.max_num_merge_cand_minus_max_num_gpm_cand = rng.randint(0, max(sps.max_num_merge_cand - 2, 0))
    sps.log2_parallel_merge_level_minus2 = rng.choice([0, rng.randint(0, sps.log2_ctu_size - 2)])
    sps.chroma_qp_tables = [ChromaQpTable.through([(17, 17), (27, rng.randint(22, 30)), (44, 41)]) for _ in range(3)]
    sps.ladf_lowest_interval_qp_offset, *sps.ladf_qp_offset = numbers(rng, rng.randint(2, 5), 12)
    sps.ladf_delta_threshold_minus1 = [rng.randrange(1 << sps.bit_depth - 2) for _ in sps.ladf_qp_offset]
    write_sps(sps)
    return sps


def random_partition(rng, sps, width, height):
    columns, rows = sps.ctu_count(width), sps.ctu_count(height)
    partition = Partition(sps.log2_ctu_size_minus5, [rng.randrange(columns)], [rng.randrange(rows)])
    toss_flags(rng, partition, ("single", "tile_idx"))
    xs, ys = spread(partition.tile_column_width_minus1, columns, ""), spread(partition.tile_row_height_minus1, rows, "")
    areas = []
    for top, bottom in pairwise(ys):
        for left, right in pairwise(xs):
            step = rng.randint(1, bottom - top)
            partition.rect_slices.append(RectSlice(exp_slice_height_in_ctus_minus1=[step - 1] * (step < bottom - top)))
            areas += [(left, y, right - left - 1, min(step, bottom - y) - 1) for y in range(top, bottom, step)]
    partition.num_slices_in_pic_minus1 = len(areas) - 1
    return partition, areas


def add_subpictures(rng, sps, partition, areas):
    """Make each slice a subpicture."""
    partition.rect_slice_flag, partition.single_slice_per_subpic_flag = True, rng.random() < 0.5
    subpictures = [Subpicture(*area, rng.random() < 0.7, rng.random() < 0.5) for area in areas]
    sps.subpic = SubpictureInfo(True, len(areas) - 1, rng.random() < 0.3, False, subpictures, id_len_minus1=7)
    sps.virtual_boundaries_present_flag = True  # with subpictures, picture headers may not carry them
    sps.ref_wraparound_enabled_flag &= all(
        area[2] + 1 == sps.ctu_count(sps.pic_width_max_in_luma_samples) for area in areas
    )


def random_deblocking(rng):
    return Deblocking(rng.random() < 0.15, *numbers(rng, 6, 12))


def random_pps(rng, sps, identifier, width, height, partition):
    pps = Pps(identifier, pic_width_in_luma_samples=width, pic_height_in_luma_samples=height)
    toss_flags(rng, pps, ("mixed", "conformance", "output", "no_pic", "subpic", "ext"))
    if partition:
        pps.no_pic_partition_flag, pps.partition = False, partition
    pps.scaling_window_explicit_signalling_flag &= sps.res_change_in_clvs_allowed_flag
    pps.scaling_win = Window(*numbers(rng, 4, 2))
    pps.weighted_pred_flag &= sps.weighted_pred_flag
    pps.weighted_bipred_flag &= sps.weighted_bipred_flag
    pps.ref_wraparound_enabled_flag &= sps.ref_wraparound_enabled_flag
    pps.pic_width_minus_wraparound_offset = max((width - (1 << sps.log2_ctu_size) >> sps.log2_min_cb_size) - 2, 0) % 5
    pps.init_qp_minus26, pps.deblocking = rng.randint(-20, 12), random_deblocking(rng)
    pps.joint_cbcr_qp_offset_present_flag &= sps.joint_cbcr_enabled_flag
    if sps.chroma_format_idc:
        pps.cb_qp_offset, pps.cr_qp_offset, joint = numbers(rng, 3, 6)
        pps.joint_cbcr_qp_offset_value = joint * pps.joint_cbcr_qp_offset_present_flag
        count = rng.randint(1, 6)
        pps.cb_qp_offset_list, pps.cr_qp_offset_list, pps.joint_cbcr_qp_offset_list = (
            numbers(rng, count, 8) for _ in range(3)
        )
    else:
        pps.chroma_tool_offsets_present_flag = pps.slice_chroma_qp_offsets_present_flag = False
    return pps


def random_alf(rng, sps):
    def filters(count, taps):
        return [AlfFilter(numbers(rng, taps, 24), [rng.randrange(4) for _ in range(taps)]) for _ in range(count)]

    def cross():
        return [[rng.choice([0, 1, -1, 2, -4, 8, -16, 64]) for _ in range(7)] for _ in range(rng.randint(1, 4))]

    luma = filters(rng.randint(1, 25), 12)
    classes = [rng.randrange(len(luma)) for _ in range(25)]
    chroma = rng.random() < 0.5, filters(rng.randint(1, 8), 6), rng.random() < 0.5
    return AlfData(luma, classes, *chroma, *(cross() * sps.ccalf_enabled_flag for _ in range(2)))


def random_lmcs(rng, bit_depth):
    while True:
        lmcs = LmcsData(
            rng.randint(0, 2), rng.randint(0, 2), 0, numbers(rng, 16, 1 << bit_depth - 6), rng.randint(-7, 7)
        )
        try:
            lmcs.codewords(bit_depth)
        except StreamError:
            continue
        return lmcs


def random_scaling_lists(rng):
    while True:
        data = ScalingListData([])
        for list_id in range(28):
            earlier = list_id - (0 if list_id < 2 else 2 if list_id < 8 else 8)
            deltas = [rng.randint(0, 1) for _ in range(64)]
            data.lists.append(
                ScalingList(rng.random() < 0.3, rng.random() < 0.3, rng.randint(0, earlier), rng.randint(0, 5), deltas)
            )
        try:
            describe_scaling_list_data(BitWriter(), data, True)
        except StreamError:
            continue
        return data


def random_alf_use(rng):
    alf = AlfUse(aps_id_luma=rng.sample(range(2), rng.randint(0, 2)), aps_id_chroma=rng.randrange(2), cc_cr_aps_id=1)
    toss_flags(rng, alf, chance=0.8)
    return alf


def random_weights(rng, counts):
    table = PredWeightTable(rng.randint(1, 6), rng.randint(-1, 1))
    for refs, count in zip(table.lists, counts, strict=True):
        for _ in range(count):
            flags = rng.random() < 0.5, rng.random() < 0.5
            refs.append(RefWeights(*flags, *numbers(rng, 2, 6), numbers(rng, 2, 6), numbers(rng, 2, 30)))
    return table


def random_picture_header(rng, layout, poc):
    sps = layout.sps
    ph = PictureHeader(pic_parameter_set_id=layout.pps.pic_parameter_set_id, pic_order_cnt_lsb=poc)
    toss_flags(rng, ph, ("gdr", "non_ref", "intra_slice", "poc_msb", "pic_output"))
    ph.gdr_or_irap_pic_flag, ph.inter_slice_allowed_flag = poc == 0, poc > 0
    ph.alf, ph.deblocking, ph.qp_delta = random_alf_use(rng), random_deblocking(rng), rng.randint(-4, 4)
    ph.virtual_boundaries = virtual_boundaries(rng, sps, layout.width, layout.height)
    ph.virtual_boundaries_present_flag &= bool(ph.virtual_boundaries.x or ph.virtual_boundaries.y)
    set_partition_limits(rng, ph, sps)
    override = ph.partition_constraints_override_flag and sps.partition_constraints_override_enabled_flag
    source = ph if override else sps
    for kind, tree in (("intra", source.intra_luma), ("inter", source.inter)):
        most = 2 * (
            sps.log2_ctu_size - sps.log2_min_cb_size - tree.log2_diff_min_qt_min_cb + tree.max_mtt_hierarchy_depth
        )
        setattr(ph, f"cu_qp_delta_subdiv_{kind}_slice", rng.randint(0, most))
        setattr(ph, f"cu_chroma_qp_offset_subdiv_{kind}_slice", rng.randint(0, most))
    return ph

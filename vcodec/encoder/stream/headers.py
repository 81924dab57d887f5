"""The picture header and slice header of a picture, which has one slice."""

from vcodec.encoder.gop import PicturePlan
from vcodec.encoder.rate.picture_qp import AREA_SIZE
from vcodec.syntax.layout import Layout
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.ref_lists import RefPicList
from vcodec.syntax.slice_header import SliceHeader, SliceType, write_slice_header


def new_slice_header(plan: PicturePlan, layout: Layout, qp: int) -> SliceHeader:
    """Return the header with every inferred and derived value filled in."""
    sps = layout.sps
    subdivision = 2 * max(sps.log2_ctu_size + 1 - AREA_SIZE.bit_length(), 0)
    ph = PictureHeader(
        gdr_or_irap_pic_flag=plan.is_random_access_point,
        non_ref_pic_flag=not plan.is_reference,
        inter_slice_allowed_flag=not plan.is_intra,
        intra_slice_allowed_flag=plan.is_intra,
        pic_order_cnt_lsb=plan.poc % (1 << sps.log2_max_poc_lsb),
        temporal_mvp_enabled_flag=sps.temporal_mvp_enabled_flag,
        mvd_l1_zero_flag=plan.references[0] == plan.references[1],
        cu_qp_delta_subdiv_intra_slice=subdivision,
        cu_qp_delta_subdiv_inter_slice=subdivision,
        joint_cbcr_sign_flag=True,
    )
    sh = SliceHeader(
        ph,
        slice_type=SliceType.I if plan.is_intra else SliceType.B,
        ref_pic_lists=_reference_lists(plan, layout),
        num_ref_idx_active=[len(entries) for entries in plan.references],
        collocated_from_l0_flag=plan.parent not in plan.references[1][:1],  # its vectors are the shortest
        qp_delta=qp - 26 - layout.pps.init_qp_minus26,
        dep_quant_used_flag=sps.dep_quant_enabled_flag,
        sign_data_hiding_used_flag=sps.sign_data_hiding_enabled_flag,
    )
    write_slice_header(sh, plan.nal_type, layout)
    return sh


def _reference_lists(plan: PicturePlan, layout: Layout) -> list[RefPicList]:
    """Return the picture's ref_pic_lists(): an index where the SPS has this pair of lists, and else the entries."""
    lists = [RefPicList.of_deltas(deltas) for deltas in plan.list_deltas()]
    offered = list(zip(*layout.sps.ref_pic_lists, strict=True))
    wanted = lists[0].struct, lists[1].struct
    if wanted in offered:
        return [RefPicList(struct, rpl_sps_flag=True, rpl_idx=offered.index(wanted)) for struct in wanted]
    return lists

"""The SPS and PPS that a config and a video format call for."""

import math
from collections import Counter

from vcodec.coding.partition import VPDU_SIZE
from vcodec.config import Config
from vcodec.config.tool_keys import enabled_parameters
from vcodec.encoder.gop import PicturePlan, Structure, typical_plans
from vcodec.encoder.rate.picture_qp import CHROMA_QP_POINTS, MAX_QP, chroma_qp_offset, top_qp
from vcodec.media.format import DEFAULT_FPS, ChromaFormat, VideoFormat
from vcodec.syntax.chroma_qp import ChromaQpTable
from vcodec.syntax.extended import ExtensionHeader
from vcodec.syntax.groups import Deblocking, PartitionLimits
from vcodec.syntax.layout import Layout
from vcodec.syntax.levels import UNLIMITED, lowest_level
from vcodec.syntax.nal import NalType, NalUnit
from vcodec.syntax.pps import Pps, write_pps
from vcodec.syntax.presentation import set_format
from vcodec.syntax.profile import DpbParameters
from vcodec.syntax.ref_lists import RefPicList
from vcodec.syntax.sps import Sps, write_sps

_SAME_NAME_IN_SPS = (
    "affine", "amvr", "bcw", "bdof", "cclm", "ciip", "dep_quant", "dmvr", "gpm", "isp", "joint_cbcr", "lfnst", "mip",
    "mmvd", "mrl", "sao", "alf", "ccalf", "lmcs", "sbt", "sbtmvp", "smvd", "transform_skip", "bdpcm", "ibc",
)  # fmt: skip
_CTU_SIZES = (32, 64, 128)
_MIN_CB_SIZE = 4
_INTRA_MTT_SIZE = 32


class ParameterSets:
    """The SPS and PPS, parsed in `layout` and as Annex B bytes in `data`, which open every random access point."""

    def __init__(
        self, config: Config, format: VideoFormat, structure: Structure, qp: float, bit_rate: float, run_length: int
    ) -> None:
        """`format` is the stream's. `qp`, `bit_rate` and `run_length` (pictures between repeats) are estimates."""
        plans = typical_plans(config)
        sps = Sps(max_sublayers_minus1=structure.top_sublayer)
        set_format(sps, format)
        sps.dpb = [DpbParameters(structure.buffer_size - 1, structure.top_sublayer)]
        sps.ptl.general_tier_flag, sps.ptl.general_level_idc = tier_and_level(sps, bit_rate)
        _set_partitioning(sps, config)
        _set_tools(sps, config)
        sps.extension_header = ExtensionHeader(enabled_parameters(config)) if config.extended else None
        sps.chroma_vertical_collocated_flag = format.color.chroma_location in (2, 3)
        sps.chroma_horizontal_collocated_flag = format.color.chroma_location not in (1, 3, 5)
        if run_length >= 2 * len(plans):
            _offer_reference_lists(sps, plans)
        pps = _new_pps(sps, config, plans, qp)
        units = NalUnit(NalType.SPS, write_sps(sps)), NalUnit(NalType.PPS, write_pps(pps))
        self.data = b"".join(unit.to_annex_b() for unit in units)
        self.layout = Layout(sps, pps)


def tier_and_level(sps: Sps, bit_rate: float) -> tuple[bool, int]:
    """Return general_tier_flag and general_level_idc: the lowest level (Annex A) that holds the stream.

    The high tier is taken only where no level of the main tier does.
    """
    main, high = (
        lowest_level(
            sps.pic_width_max_in_luma_samples,
            sps.pic_height_max_in_luma_samples,
            sps.timing.fps if sps.timing else DEFAULT_FPS,
            bit_rate,
            dpb_size=sps.dpb[-1].max_dec_pic_buffering_minus1 + 1,
            chroma_format_idc=sps.chroma_format_idc,
            high_tier=high_tier,
        )
        for high_tier in (False, True)
    )
    return (True, high) if main == UNLIMITED else (False, main)


def _log2(size: int) -> int:
    return size.bit_length() - 1


def _limits(min_qt_size: int, depth: int, max_mtt_size: int) -> PartitionLimits:
    binary, ternary = (max(_log2(min(max_mtt_size, most) // min_qt_size), 0) for most in (128, VPDU_SIZE))
    return PartitionLimits(_log2(min_qt_size // _MIN_CB_SIZE), depth, binary, ternary)


def _ctu_size(config: Config, width: int, height: int) -> int:
    """Return the CTU size, avoiding a single column of several CTUs if possible: FFmpeg's threads decode it wrongly."""
    wanted = config.partition.ctu_size
    sizes = [wanted] if config.lossless else sorted(_CTU_SIZES, key=lambda size: abs(size - wanted))
    return next((size for size in sizes if width > size or height <= size), wanted)


def _set_partitioning(sps: Sps, config: Config) -> None:
    trees = config.partition
    ctu_size = _ctu_size(config, sps.pic_width_max_in_luma_samples, sps.pic_height_max_in_luma_samples)
    sps.log2_ctu_size_minus5 = _log2(ctu_size) - 5
    sps.max_luma_transform_size_64_flag = ctu_size >= VPDU_SIZE
    sps.qtbtt_dual_tree_intra_flag = config.tools.dual_tree
    sps.intra_luma = _limits(trees.min_qt_size, trees.intra_mtt_depth, _INTRA_MTT_SIZE)
    sps.intra_chroma = _limits(max(trees.min_qt_size, 8), trees.intra_mtt_depth, _INTRA_MTT_SIZE)
    sps.inter = _limits(trees.min_qt_size, trees.inter_mtt_depth, min(trees.max_mtt_size, ctu_size))


def _set_tools(sps: Sps, config: Config) -> None:
    """Set the SPS's tool switches. One whose tool depends on a tool that is off is cleared when the SPS is written."""
    tools = config.tools
    candidates = config.candidates
    for name in _SAME_NAME_IN_SPS:
        setattr(sps, f"{name}_enabled_flag", getattr(tools, name))
    sps.temporal_mvp_enabled_flag = tools.tmvp
    sps.weighted_bipred_flag = tools.weighted_prediction or "graded_slice_weights" in enabled_parameters(config)
    sps.six_param_affine_enabled_flag = tools.affine
    sps.affine_prof_enabled_flag = tools.prof
    sps.six_minus_max_num_merge_cand = 6 - candidates.merge
    sps.five_minus_max_num_subblock_merge_cand = 5 - candidates.subblock_merge
    sps.mts_enabled_flag = tools.mts or tools.implicit_mts
    sps.explicit_mts_intra_enabled_flag = tools.mts
    sps.log2_transform_skip_max_size_minus2 = 3
    sps.palette_enabled_flag = tools.palette and sps.chroma_format_idc == ChromaFormat.YUV444
    sps.sign_data_hiding_enabled_flag = tools.sign_hiding and not tools.dep_quant
    sps.chroma_qp_tables = [ChromaQpTable.through(CHROMA_QP_POINTS)]


def _offer_reference_lists(sps: Sps, plans: list[PicturePlan]) -> None:
    """List the usual pairs of reference lists in the SPS, so that a picture need only give an index."""
    pairs = dict.fromkeys(plan.list_deltas() for plan in plans)
    sps.ref_pic_lists = [[RefPicList.of_deltas(pair[which]).struct for pair in pairs] for which in range(2)]
    sps.rpl1_same_as_rpl0_flag = sps.ref_pic_lists[0] == sps.ref_pic_lists[1]


def _deblocking(config: Config) -> Deblocking:
    if not config.tools.deblocking:
        return Deblocking(filter_disabled_flag=True)
    return Deblocking(False, *(config.filters.deblocking_beta, config.filters.deblocking_tc) * 3)


def _new_pps(sps: Sps, config: Config, plans: list[PicturePlan], qp: float) -> Pps:
    """Return the PPS. Its defaults suit the most common pictures, which are also the smallest."""
    usual_count = Counter(len(plan.references[0]) for plan in reversed(plans)).most_common(1)[0][0]
    chroma_offset = chroma_qp_offset(config, sps.chroma_format_idc)
    has_joint_cbcr = config.tools.joint_cbcr and sps.chroma_format_idc > 0
    return Pps(
        pic_width_in_luma_samples=sps.pic_width_max_in_luma_samples,
        pic_height_in_luma_samples=sps.pic_height_max_in_luma_samples,
        cabac_init_present_flag=True,
        num_ref_idx_default_active_minus1=[usual_count - 1] * 2,
        init_qp_minus26=min(math.floor(top_qp(config, qp) + 0.5), MAX_QP) - 26,
        cu_qp_delta_enabled_flag=config.lookahead.propagation and sps.max_sublayers_minus1 > 0 and not config.lossless,
        cb_qp_offset=chroma_offset,
        cr_qp_offset=chroma_offset,
        joint_cbcr_qp_offset_value=max(chroma_offset - 1, -12) if has_joint_cbcr else 0,
        deblocking=_deblocking(config),
    )

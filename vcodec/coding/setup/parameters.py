"""Fills the kernels' structs from the parameter sets and the picture header."""

from vcodec.coding.filters.setup import lmcs_of, set_picture_filters
from vcodec.coding.setup.buffers import PictureBuffer, set_layout
from vcodec.coding.setup.extensions import adjust_picture, new_extensions
from vcodec.coding.state.context import CodedPicture
from vcodec.coding.state.parameters import PictureParameters, ScalingMatrices, Sequence
from vcodec.syntax.aps import ScalingListData
from vcodec.syntax.layout import Layout
from vcodec.syntax.parameter_sets import SliceAps
from vcodec.syntax.picture_header import PictureHeader
from vcodec.syntax.sps import Sps

_TOOLS = (
    "isp", "mrl", "mip", "cclm", "palette", "ibc", "transform_skip", "bdpcm", "mts", "explicit_mts_intra",
    "explicit_mts_inter", "lfnst", "sbt", "joint_cbcr", "act", "sbtmvp", "amvr", "smvd", "mmvd", "affine",
    "affine_amvr", "bcw", "ciip", "gpm", "entropy_coding_sync",
)  # fmt: skip
_FLAGS = (
    "chroma_horizontal_collocated",
    "chroma_vertical_collocated",
    "scaling_matrix_for_lfnst_disabled",
    "scaling_matrix_for_alternative_colour_space_disabled",
    "scaling_matrix_designated_colour_space",
)


def new_sequence(sps: Sps) -> Sequence:
    """Return the kernels' struct for an SPS, with its extended tools loaded."""
    shift_x, shift_y = sps.sub_width_c - 1, sps.sub_height_c - 1
    sequence = Sequence(
        chroma_format=sps.chroma_format_idc,
        component_count=3 if sps.chroma_format_idc else 1,
        shift_x=(0, shift_x, shift_x),
        shift_y=(0, shift_y, shift_y),
        bit_depth=sps.bit_depth,
        qp_bd_offset=sps.qp_bd_offset,
        log2_ctb_size=sps.log2_ctu_size,
        log2_min_cb_size=sps.log2_min_cb_size,
        max_tb_size=64 if sps.max_luma_transform_size_64_flag else 32,
        max_num_ibc_merge_cand=sps.max_num_ibc_merge_cand,
        max_ts_size=4 << sps.log2_transform_skip_max_size_minus2,
        min_qp_prime_ts=4 + 6 * sps.min_qp_prime_ts,
        max_num_merge_cand=sps.max_num_merge_cand,
        max_num_gpm_merge_cand=sps.max_num_gpm_merge_cand,
        log2_parallel_merge_level=sps.log2_parallel_merge_level_minus2 + 2,
        six_parameter_affine=sps.six_param_affine_enabled_flag,
        **{tool: getattr(sps, f"{tool}_enabled_flag") for tool in _TOOLS},
        **{flag: getattr(sps, f"{flag}_flag") for flag in _FLAGS},
    )
    for index, mapping in enumerate(sps.chroma_qp_mappings()):
        sequence.chroma_qp_table[index].array[: len(mapping)] = mapping
    if sps.extension_header and sps.extension_header.tools:
        sequence.extensions = new_extensions(sps.extension_header)
    return sequence


def begin_picture(
    coded: CodedPicture, buffer: PictureBuffer, sequence: Sequence, ph: PictureHeader, aps: SliceAps, poc: int
) -> None:
    """Ready `coded` for the picture that `ph` heads, whose samples go to `buffer`. Both may have been used before."""
    buffer.layout = ph.layout
    buffer.picture.poc = poc
    coded.sps = sequence
    coded.pps = new_picture_parameters(ph, aps)
    coded.picture = buffer.picture
    if sequence.extensions:
        adjust_picture(sequence.extensions, coded.pps)
    set_layout(coded, ph.layout)
    set_picture_filters(coded.filters, ph)


def scaling_window_origin(layout: Layout) -> tuple[int, int]:
    """Return the top left corner of the scaling window, in luma samples."""
    window = layout.scaling_win
    return window.left_offset * layout.sps.sub_width_c, window.top_offset * layout.sps.sub_height_c


def new_picture_parameters(ph: PictureHeader, aps: SliceAps) -> PictureParameters:
    """Return the kernels' struct for a picture header, its PPS, and its LMCS and scaling list APSs."""
    layout = ph.layout
    pps = ph.layout.pps
    parameters = PictureParameters(
        width=layout.width,
        height=layout.height,
        width_in_ctbs=layout.ctu_columns,
        height_in_ctbs=layout.ctu_rows,
        cu_qp_delta=pps.cu_qp_delta_enabled_flag,
        chroma_qp_offset_list_length=len(pps.cb_qp_offset_list),
        joint_cbcr_sign=ph.joint_cbcr_sign_flag,
        chroma_residual_scale=ph.chroma_residual_scale_flag,
        mvd_l1_zero=ph.mvd_l1_zero_flag,
        mmvd_fullpel_only=ph.mmvd_fullpel_only_flag,
        max_num_subblock_merge_cand=ph.max_num_subblock_merge_cand,
        bdof=not ph.bdof_disabled_flag,
        dmvr=not ph.dmvr_disabled_flag,
        prof=not ph.prof_disabled_flag,
        wraparound_offset=layout.wraparound_offset if pps.ref_wraparound_enabled_flag else 0,
    )
    parameters.scaling_window_left, parameters.scaling_window_top = scaling_window_origin(layout)
    offset_lists = pps.cb_qp_offset_list, pps.cr_qp_offset_list, pps.joint_cbcr_qp_offset_list
    for index, offsets in enumerate(zip(*offset_lists, strict=True), 1):
        parameters.chroma_qp_offset_list[index].array[:] = offsets
    if aps.lmcs:
        parameters.lmcs = lmcs_of(aps.lmcs, layout.sps.bit_depth)
    if aps.scaling_lists:
        parameters.scaling_matrices = _scaling_matrices(aps.scaling_lists)
    return parameters


def _scaling_matrices(data: ScalingListData) -> ScalingMatrices:
    matrices = ScalingMatrices()
    matrices.dc.array[:] = data.dc
    for row, matrix in zip(matrices.values.array, data.matrices, strict=True):
        row[: len(matrix)] = matrix
    return matrices

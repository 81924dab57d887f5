"""Which coding tools the headers turn on, under the names of the encoder's `tools` keys."""

from collections.abc import Sequence

from vcodec.config.registry import TOOLS
from vcodec.syntax.slice_header import SliceHeader

_SAME_NAME = (
    "mrl", "isp", "mip", "cclm", "bdpcm", "palette", "ibc", "affine", "sbtmvp", "mmvd", "smvd", "amvr", "bcw", "bdof",
    "dmvr", "ciip", "gpm", "lfnst", "sbt", "transform_skip", "joint_cbcr", "act", "dep_quant",
    "sao", "alf", "ccalf", "lmcs", "ladf",
)  # fmt: skip
_SPS_SWITCHES = {
    **{tool: f"{tool}_enabled_flag" for tool in _SAME_NAME},
    "dual_tree": "qtbtt_dual_tree_intra_flag",
    "sign_hiding": "sign_data_hiding_enabled_flag",
    "tmvp": "temporal_mvp_enabled_flag",
    "prof": "affine_prof_enabled_flag",
    "scaling_lists": "explicit_scaling_list_enabled_flag",
    "wraparound": "ref_wraparound_enabled_flag",
    "resampling": "ref_pic_resampling_enabled_flag",
    "wavefronts": "entropy_coding_sync_enabled_flag",
}


def enabled_tools(headers: Sequence[SliceHeader]) -> dict[str, bool]:
    """Return whether each tool is on, given the slice headers of one picture."""
    sps = headers[0].layout.sps
    return {
        **{tool: getattr(sps, flag) for tool, flag in _SPS_SWITCHES.items()},
        "mts": sps.explicit_mts_intra_enabled_flag or sps.explicit_mts_inter_enabled_flag,
        "implicit_mts": sps.mts_enabled_flag and not sps.explicit_mts_intra_enabled_flag,
        "weighted_prediction": sps.weighted_pred_flag or sps.weighted_bipred_flag,
        "deblocking": not all(header.deblocking.filter_disabled_flag for header in headers),
        **{tool: sps.extension_header is not None and tool in sps.extension_header.tools for tool in TOOLS},
    }

"""Random combinations of tools, which reach rules that the conformance streams do not, with FFmpeg as the judge."""

import pytest

from tests.conformance.random_stream import RandomStream
from tests.helpers import ffmpeg_decode, raw_bytes
from vcodec.coding.state.blocks import MODE_PALETTE
from vcodec.decoder import Decoder


class JudgeableStream(RandomStream):
    """Leaves out illegal block vectors, and the rare combinations in which FFmpeg 9.0 departs from the standard."""

    def adjust_sps(self, sps):
        sps.ibc_enabled_flag = sps.ref_pic_resampling_enabled_flag = False
        sps.palette_enabled_flag &= sps.chroma_format_idc == 3
        sps.weighted_pred_flag &= sps.weighted_bipred_flag
        sps.subpic.independent_subpics_flag = False

    def adjust_pps(self, pps, sps):
        pps.weighted_pred_flag, pps.weighted_bipred_flag = sps.weighted_pred_flag, sps.weighted_bipred_flag
        pps.ref_wraparound_enabled_flag = sps.ref_wraparound_enabled_flag
        pps.cu_chroma_qp_offset_list_enabled_flag &= not sps.palette_enabled_flag
        partition = pps.partition
        partition.loop_filter_across_slices_enabled_flag |= not partition.rect_slice_flag
        partition.single_slice_per_subpic_flag &= not any(
            one.exp_slice_height_in_ctus_minus1 for one in partition.rect_slices
        )

    def adjust_picture_header(self, ph, layout):
        ph.chroma_residual_scale_flag &= not layout.sps.act_enabled_flag
        ph.deblocking_params_present_flag &= not layout.pps.deblocking.filter_disabled_flag

    def adjust_ctu(self, units, levels, sps):
        """Keeps escape values, which may have one bit more, within the bit depth."""
        if (units["pred_mode"] == MODE_PALETTE).any():
            levels[levels >> sps.bit_depth == 1] >>= 1


@pytest.mark.parametrize("seed", [*range(40), 60, 109, 304])
def test_a_random_stream_decodes_as_in_ffmpeg(seed):
    stream = bytes(JudgeableStream(seed))
    with Decoder(1 + seed % 3) as decoder:
        assert raw_bytes([*decoder.push(stream), *decoder.flush()]) == ffmpeg_decode(stream)

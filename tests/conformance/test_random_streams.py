"""Random combinations of tools, which reach rules that the conformance streams do not, with FFmpeg as the judge."""

import hashlib

import pytest

from tests.conformance.random_stream import JudgeableStream, RandomStream
from tests.helpers import ffmpeg_decode, raw_bytes
from vcodec.decoder import Decoder


@pytest.mark.parametrize("seed", [*range(40), 60, 109, 304])
def test_a_random_stream_decodes_as_in_ffmpeg(seed):
    stream = bytes(JudgeableStream(seed))
    with Decoder(1 + seed % 3) as decoder:
        assert raw_bytes([*decoder.push(stream), *decoder.flush()]) == ffmpeg_decode(stream)


class WithEmptyPalettes(JudgeableStream):
    def adjust_palette(self, unit, palette):
        pass


@pytest.mark.parametrize("seed", [454, 649])
def test_an_empty_palette_with_a_qp_delta_decodes_like_one_with_an_unused_colour(seed):
    stream, twin = bytes(WithEmptyPalettes(seed)), bytes(JudgeableStream(seed))
    assert stream != twin
    with Decoder(1) as decoder:
        assert raw_bytes([*decoder.push(stream), *decoder.flush()]) == ffmpeg_decode(twin)


class StreamForVtm(RandomStream):
    def adjust_sps(self, sps):
        sps.ibc_enabled_flag = sps.res_change_in_clvs_allowed_flag = False


@pytest.mark.parametrize(
    ("seed", "md5"), [(6, "11c79b0ac9901a5bfb50f7320328c97c"), (42, "dd01bbd2fb1ec0c1ce460fb7792157db")]
)
def test_chroma_residual_scaling_after_the_colour_transform_is_as_in_vtm(seed, md5):
    """The MD5s are of VTM 22.2's output, so a change to the random streams needs VTM run on them again."""
    with Decoder(1) as decoder:
        samples = raw_bytes([*decoder.push(bytes(StreamForVtm(seed))), *decoder.flush()])
    assert hashlib.md5(samples, usedforsecurity=False).hexdigest() == md5

"""Random combinations of tools, which reach rules that the conformance streams do not, with FFmpeg as the judge."""

import pytest

from tests.conformance.random_stream import JudgeableStream
from tests.helpers import ffmpeg_decode, raw_bytes
from vcodec.decoder import Decoder


@pytest.mark.parametrize("seed", [*range(40), 60, 109, 304])
def test_a_random_stream_decodes_as_in_ffmpeg(seed):
    stream = bytes(JudgeableStream(seed))
    with Decoder(1 + seed % 3) as decoder:
        assert raw_bytes([*decoder.push(stream), *decoder.flush()]) == ffmpeg_decode(stream)

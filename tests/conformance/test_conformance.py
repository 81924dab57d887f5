"""The JVET conformance streams: a quick subset that covers every tool, or all of them with --all-streams."""

import hashlib
import os

import pytest

from tests.conformance import jvet
from tests.helpers import run
from vcodec.decoder import Decoder

QUICK = [
    # Formats
    "8b400_A", "10b422_B", "STILL444_A", "CodingToolsSets_A", "CodingToolsSets_E", "CTU_B",
    # Intra and screen content
    "CCLM_A", "ISP_A", "MIP_A", "MRLP_A", "BDPCM_A", "IBC_A", "PALETTE_D", "ACT_A",
    # Inter
    "AMVR_A", "PROF_A", "GPM_A", "DMVR_A", "PMERGE_A", "MVCOMP_A", "WP_A", "WRAP_A", "RPR_A", "RPR_C", "LTRP_A",
    "RPL_A",
    # Residual
    "MTS_A", "LFNST_A", "SBT_A", "JCCR_A", "DQ_A", "LOSSLESS_B", "SCALING_B", "QUANT_A", "QUANT_D", "ENTROPY_B",
    # Loop filters
    "DEBLOCKING_A", "DEBLOCKING_E", "ALF_A", "ALF_C", "APSMULT_A", "SUFAPS_A",
    # Structure
    "SUBPIC_B", "SUBPIC_C", "WPP_A", "PPS_B", "SPS_B", "PHSH_B", "RAP_B", "RAP_C", "GDR_A", "GDR_B", "BUMP_A", "POUT_A",
    "HRD_A", "FILLER_A", "OPI_A", "DCI_A", "MNUT_A",
]  # fmt: skip


def decoded_md5(path, threads):
    digest = hashlib.md5(usedforsecurity=False)
    with Decoder(threads) as decoder:
        for frames in (decoder.push(path.read_bytes()), decoder.flush()):
            for frame in frames:
                digest.update(frame.to_bytes())
    return digest.hexdigest()


def pytest_generate_tests(metafunc):
    if "stream" in metafunc.fixturenames:
        streams = jvet.STREAMS.values() if metafunc.config.getoption("--all-streams") else map(jvet.named, QUICK)
        metafunc.parametrize("stream", list(streams), ids=lambda stream: stream.path.stem)


@pytest.mark.parametrize("threads", [1, 2])
def test_output_matches_the_manifest(request, stream, threads):
    assert decoded_md5(stream.require(request), threads) == stream.md5


def test_quick_subset_in_checked_mode(request, subtests):
    if not request.config.getoption("--all-streams"):
        pytest.skip("runs with --all-streams, as it compiles the decoder a second time")
    for stream in map(jvet.named, QUICK):
        with subtests.test(stream.path.stem):
            result = run("vcdec", stream.require(request), "--md5", env={**os.environ, "VCODEC_CHECKED": "1"})
            assert (result.returncode, result.stdout.decode().strip()) == (0, stream.md5), result.stderr

"""Every form of the kernels that this machine can run gives the same results. Each compiles the codec once more."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.helpers import run
from tests.jit.width_report import GOLDEN, encoded_md5s
from vcodec.jit.target import IS_X86, missing_features, pair_product_bits, x86_features

CPUS = {128: "x86-64", 256: "x86-64-v3", 512: "x86-64-v4"}
RUNNABLE = {bits: name for bits, name in CPUS.items() if IS_X86 and not missing_features(name)}
# The rest of the suite tests this process's own width.
OTHER_FORMS = {bits: {"VCODEC_CPU": name} for bits, name in RUNNABLE.items() if bits != pair_product_bits()}
OTHER_FORMS[0] = {"VCODEC_GENERIC_VECTORS": "1"}
WIDE_KERNEL = """
from vcodec.jit import Int16, Ptr, allocate, kernel
from vcodec.jit.simd import dot_pairs, load, total

@kernel
def energy(samples: Ptr[Int16]) -> int:
    return total(dot_pairs(load(samples, 0, 32), load(samples, 0, 32)))

energy(allocate(Int16, 32))
"""


def environment(**variables):
    others = {key: value for key, value in os.environ.items() if key not in ("VCODEC_CPU", "VCODEC_GENERIC_VECTORS")}
    return others | {key: str(value) for key, value in variables.items()}


def python(*arguments, **variables):
    options = {"env": environment(**variables), "cwd": Path(__file__).parents[2], "capture_output": True, "text": True}
    result = subprocess.run([sys.executable, *arguments], check=False, **options)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def own_md5s():
    return encoded_md5s()


@pytest.mark.parametrize("bits", OTHER_FORMS, ids=lambda bits: str(bits or "generic"))
def test_another_width_gives_the_same_results(own_md5s, bits):
    report = json.loads(python("-m", "tests.jit.width_report", **OTHER_FORMS[bits]))
    assert report["form"] == [bits, 16 if bits in (128, 256) else 32]
    assert report["cases"] > 0
    assert report["wrong_cases"] == []
    assert report["encoded"] == own_md5s
    golden = json.loads((GOLDEN / "streams.json").read_text())
    assert report["decoded"] == {name: stream["md5"] for name, stream in golden.items()}


@pytest.mark.skipif(not IS_X86, reason="the names are of x86 CPUs")
class TestNamedCpus:
    @pytest.mark.parametrize(
        ("name", "widest"),
        [
            ("x86-64", "sse2"),
            ("x86-64-v2", "sse2"),
            ("sandybridge", "sse2"),
            ("x86-64-v3", "avx2"),
            ("haswell", "avx2"),
            ("znver3", "avx2"),
            ("x86-64-v4", "avx512bw"),
            ("znver4", "avx512bw"),
        ],
    )
    def test_each_has_its_own_features(self, name, widest):
        assert [feature for feature in ("sse2", "avx2", "avx512bw") if feature in x86_features(name)][-1] == widest

    @pytest.mark.parametrize("bits", RUNNABLE)
    def test_the_code_uses_registers_of_that_width(self, tmp_path, bits):
        (script := tmp_path / "wide.py").write_text(WIDE_KERNEL)
        python(script, VCODEC_CPU=CPUS[bits], VCODEC_CACHE_DIR=tmp_path / "cache", VCODEC_ASSEMBLY_DIR=tmp_path)
        products = [line for line in (tmp_path / "__main__.s").read_text().splitlines() if "pmaddwd" in line]
        assert len(products) == 512 // bits
        assert all({128: "%xmm", 256: "%ymm", 512: "%zmm"}[bits] in line for line in products)

    @pytest.mark.parametrize("command", ["vcdec", "vcenc"])
    def test_one_that_cannot_run_here_is_refused(self, make_clip, tmp_path, command):
        beyond = next(name for name in ("x86-64-v4", "bdver2") if missing_features(name))  # no CPU has both
        source = GOLDEN / "odd-size.bit" if command == "vcdec" else make_clip(count=1)
        target = tmp_path / ("out.y4m" if command == "vcdec" else "out.bit")
        for name, reason in ((beyond, "cannot run on this machine, which lacks"), ("z80", "is not a CPU")):
            result = run(command, source, "-o", target, env=environment(VCODEC_CPU=name))
            assert result.returncode == 2
            assert f"VCODEC_CPU={name} {reason}" in result.stderr

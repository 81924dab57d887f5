import dataclasses

import pytest

from vcodec_bench.kernels import case_modules, load_cases
from vcodec_bench.kernels.timing import time_kernel


@pytest.mark.parametrize("module", case_modules())
def test_kernels_match_their_references(module):
    results = [(case.name, case.matches_reference()) for seed in (1, 2) for case in load_cases(module, seed)]
    assert results
    assert [name for name, matches in results if not matches] == []


def test_a_wrong_reference_is_noticed():
    case = next(load_cases("distortion"))
    assert not dataclasses.replace(case, reference=lambda: case.reference() + 1).matches_reference()


def test_the_timing_loop_passes_the_arguments():
    case = next(case for case in load_cases("distortion") if case.name == "subtract_block 8x8")
    time_kernel(case.kernel, case.arguments)
    assert (case.output == case.reference()).all()

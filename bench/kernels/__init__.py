"""Each sample kernel beside a NumPy reference: tests compare them, and `python -m vcodec_bench.kernels` times them."""

from vcodec_bench.kernels.case import Case, case_modules, load_cases, random_samples, stride_of

__all__ = ["Case", "case_modules", "load_cases", "random_samples", "stride_of"]

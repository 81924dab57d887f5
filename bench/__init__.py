"""The experiment runner behind vcbench, and the speed benchmarks."""

import vcodec  # noqa: F401 (it makes the former paths of this package's modules import)

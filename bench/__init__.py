"""The experiment runner behind vcbench, and the speed benchmarks."""

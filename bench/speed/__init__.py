"""Benchmarks of the commands' speed and of their use of threads."""

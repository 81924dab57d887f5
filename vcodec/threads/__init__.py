"""Threads that run kernels: how many cores there are, and a scheduler for tasks."""

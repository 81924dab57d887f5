"""Keeps programs and tools that were written against an earlier release working. The codec itself never uses it."""

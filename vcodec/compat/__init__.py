"""Keeps programs and tools that were written against an earlier release working."""

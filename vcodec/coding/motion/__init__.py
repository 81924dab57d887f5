"""Derivation of motion: candidate lists, sub-block vectors, and what later blocks and pictures see of them."""

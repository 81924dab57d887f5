"""Scaling and transforms (8.7): from levels to residual samples, and from residual samples to coefficients."""

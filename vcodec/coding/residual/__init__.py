"""From levels to residual samples, and from residual samples to coefficients."""

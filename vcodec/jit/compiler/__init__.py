"""A lean Numba pipeline: its front end and type inference, with typing rules and lowering for kernel types only."""

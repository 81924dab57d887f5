"""Sample kernels that hold no codec state."""

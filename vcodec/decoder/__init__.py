"""The decoder: picture units, the picture buffer, output order and timing around the shared coding kernels."""

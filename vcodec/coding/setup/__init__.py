"""Allocates the kernels' structs and fills them from the headers, for the decoder and the encoder alike."""

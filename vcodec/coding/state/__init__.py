"""The structs that kernels work on."""

"""A module for each family of kernels, with its NumPy references and a generator `cases(rng)`."""

"""Whole jobs, from file to file. Encoding and decoding are apart so that neither loads the other."""

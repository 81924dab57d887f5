"""Whole jobs, from file to file. Encoding and decoding are separate modules so that neither loads the other."""

"""Derivation of motion: candidate lists, sub-block vectors, and what later blocks and pictures see of them.

"The map" is `CodedPicture.motion`, which has an entry for each 4x4 luma samples.
"""

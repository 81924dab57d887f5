"""The adaptive loop filter's classes and filters.

A kernel's `source` has a margin of 3 samples, and may be read a vector further to the right. The lines `first` and
`end`, counted from the block's top, bound its band: nothing outside them is used.
"""

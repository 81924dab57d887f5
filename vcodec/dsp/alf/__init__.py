"""The block classification and the sample filters of the adaptive loop filter, ALF (8.8.5).

A kernel's `source` has a margin of 3 samples, and may be read a vector further to the right. The lines `first` and
`end`, counted from the block's top, bound its band: the lines between two ALF virtual boundaries. Nothing outside
the band is used.
"""

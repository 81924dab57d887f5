"""The deblocking filter's decisions and sample filters, on 16 lines across an edge at once.

p0, p1... are the samples before the edge and q0, q1... those after it. Each segment of an edge has one 32-bit word of
parameters, from `segments.segment_word`; a word of zero leaves its segment alone.
"""

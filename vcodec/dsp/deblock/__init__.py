"""The deblocking filter's decisions and sample filters (8.8.3.6), on 16 lines across an edge at once.

p0, p1... are the samples before the edge and q0, q1... those after it. Each segment of an edge has one 32-bit word of
parameters, from `segments.segment_word`; a word of zero leaves its segment alone. The word's `p_half` holds tC and
the settings of side P, its `q_half` beta and those of side Q. A margin is a threshold less the measure that must stay
below it, so a condition holds where its margin is positive. `peak` is the largest sample value.
"""

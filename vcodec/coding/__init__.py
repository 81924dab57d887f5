"""The normative processes, shared by the encoder and the decoder.

Numbers in parentheses are clauses of H.266. A "unit" is a coding unit unless it says otherwise, and `lx` is the X of
reference picture list LX.
"""

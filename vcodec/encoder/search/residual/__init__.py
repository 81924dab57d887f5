"""The search for a prediction's residual: the choice of transform, and quantisation by RDOQ or by the trellis."""

"""Intra prediction (8.4): the modes, the predicted samples, and palette mode."""

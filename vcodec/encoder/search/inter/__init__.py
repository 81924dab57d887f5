"""The search for inter prediction: candidates are ranked by SATD, and the best few are coded in full."""

from vcodec.encoder.search.inter.decision import search_inter

__all__ = ["search_inter"]

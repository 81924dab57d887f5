"""The search for inter prediction: candidates are ranked by SATD, and the best few are coded in full."""

"""The inter mode decision: merge and AMVP candidates are ranked by SATD cost, and the best few get a full RD cost."""

"""The intra mode decision: modes are ranked by SATD, then by a cost estimate, and the best get a full RD cost."""

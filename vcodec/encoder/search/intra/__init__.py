"""The search for intra prediction: modes are ranked by SATD, then by an estimate, and the best are quantised."""

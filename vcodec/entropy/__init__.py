"""CABAC and the syntax of slice data. One body reads, writes and counts the bits of each element."""

"""CABAC (9.3) and the syntax of slice data (7.3.11). One `code_*` function reads, writes and counts each element."""

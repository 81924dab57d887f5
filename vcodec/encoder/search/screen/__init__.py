"""The searches for text and graphics: intra block copy and palettes."""

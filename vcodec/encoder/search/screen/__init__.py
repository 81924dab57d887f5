"""The searches for screen content: intra block copy (IBC) and palette mode."""

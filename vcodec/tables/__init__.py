"""The numbers of the standard."""

"""The encoder's choices for the in-loop filters."""

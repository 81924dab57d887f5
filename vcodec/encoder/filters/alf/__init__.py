"""Trains and chooses the adaptive loop filters."""

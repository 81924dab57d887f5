"""Trains and chooses the adaptive loop filters: ALF and CC-ALF, which 8.8.5 applies."""

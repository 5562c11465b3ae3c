"""Checks schemas against the standard's rules for authors."""

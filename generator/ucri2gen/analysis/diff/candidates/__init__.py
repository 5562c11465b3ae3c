"""Finds what looks different in two schemas. The solver then judges each candidate."""

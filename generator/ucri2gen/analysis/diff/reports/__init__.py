"""Writes a comparison's result for people and for programs."""

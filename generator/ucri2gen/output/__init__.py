"""Puts files into a folder that may also hold the user's own."""

"""Renders templates, and puts files into a folder that may also hold the user's own."""

"""Reads and rewrites the Markdown that authors write."""

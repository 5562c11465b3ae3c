"""Finds out which of a source's files are messages, building blocks or manuals."""

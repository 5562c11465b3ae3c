"""Resolves the references among the files of one source."""

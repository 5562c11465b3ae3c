"""Reads a source from a git repository, through the `git` program."""

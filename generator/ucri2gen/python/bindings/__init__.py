"""Decides everything about the generated package, for the templates to print."""

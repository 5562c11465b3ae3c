"""Copies a set of schemas into a user's project, and pins it."""

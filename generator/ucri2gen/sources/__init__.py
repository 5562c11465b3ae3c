"""Finds and reads users' files. Knows folders and JSON, but not JSON Schema."""

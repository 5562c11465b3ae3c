"""Decides which removed and added fields are one field, renamed or moved."""

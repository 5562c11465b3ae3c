"""Proves each change compatible, or finds and confirms a witness."""

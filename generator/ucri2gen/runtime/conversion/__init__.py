"""Converts messages between versions by a compiled plan."""

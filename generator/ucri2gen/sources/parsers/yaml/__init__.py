"""Reads YAML 1.2 as JSON data. Import it only when needed, since that is slow."""

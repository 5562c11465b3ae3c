"""Combines the lower layers into the work of `generate`, `lint` and `fetch`."""

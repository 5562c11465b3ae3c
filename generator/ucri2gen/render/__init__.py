"""Prints pages through Jinja templates."""

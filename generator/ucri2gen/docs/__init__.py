"""Decides what the documentation says, as Markdown for the templates to arrange."""

"""Turns the Markdown of the docs into PDF files and a site."""

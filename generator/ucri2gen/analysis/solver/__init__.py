"""Finds a value that one schema accepts and others reject, or proves there is none.

Formats are strict. Where the search cannot be exact it says so, and never guesses.
"""

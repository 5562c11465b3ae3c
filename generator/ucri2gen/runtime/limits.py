"""Bounds on the work that one message can cause."""

MAX_SIZE = 16 * 1024 * 1024
"""The most bytes or characters of JSON text."""

MAX_DEPTH = 128
"""The deepest nesting of arrays and objects, where the schema itself sets no limit."""

MAX_DIGITS = 4300
"""The most digits of an integer. This is Python's own limit for converting to text."""

MAX_ISSUES = 100
"""The most issues that are reported for one message."""

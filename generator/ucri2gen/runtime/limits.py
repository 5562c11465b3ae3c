"""Bounds on the work that one message can cause."""

MAX_SIZE = 16 * 1024 * 1024
"""Bytes or characters of JSON text."""

MAX_DEPTH = 128
"""Levels of arrays and objects, wherever the schema itself sets no end to them."""

MAX_DIGITS = 4300
"""Digits of an integer. Python's own limit for converting one to and from text."""

MAX_ISSUES = 100
"""Faults reported for one message."""

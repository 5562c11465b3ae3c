"""Compiles schemas into straight-line Python.

`accept_*` gives the verdict on a schema and stops at the first issue. `explain_*` runs
only after a failure and yields every issue. Both are printed from the same guards.
"""

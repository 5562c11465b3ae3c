"""Compiles schemas into straight-line Python.

A schema gets two functions. `accept_*` gives the verdict and stops at the first issue;
`explain_*` runs only after a failure and yields every issue. Both are printed from
the same guards, so they cannot disagree.
"""

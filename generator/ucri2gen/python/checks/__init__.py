"""Compiles schemas into straight-line Python.

A schema gets two functions. `accept_*` gives the verdict and stops at the first fault;
`explain_*` runs only after a failure and yields every fault. Both are printed from
the same guards, so they cannot disagree.
"""

"""Converts messages between versions, by a plan that a person has reviewed.

`proposing` writes a plan, `reading` reads one, and `compiling` turns its steps into
programs for the runtime. `preconditions` derives the schema of all that a program
converts, which `proving` compares with the old schema. `streaming` converts files.
"""

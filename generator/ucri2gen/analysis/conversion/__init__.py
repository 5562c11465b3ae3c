"""Converts messages between versions, by a plan that a person has reviewed.

`drafts` proposes and writes a plan, `plan_reader` reads its file, and `compiler` turns
its steps into programs for the runtime. `preconditions` derives the schema of all
values that a program converts, which `proof` compares with the old schema. `stream`
converts files.
"""

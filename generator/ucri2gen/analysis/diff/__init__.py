"""Compares two sets of schemas by the messages that they accept.

`message_pairs` pairs apps and messages, `candidates` lists what looks different,
`renames` finds the renames and moves among that, `verdicts` asks the solver which
differences break compatibility, and `reports` writes the result.
"""

"""Compares two sets of schemas by the messages that they accept.

`pairing` matches apps and messages, `walking` lists what looks different, `matching`
finds the renames and moves in that, `judging` asks the solver what it all means,
`folding` groups the changes, and `human_reports` puts them into words.
"""

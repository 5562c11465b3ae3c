"""Compares two sets of schemas by the messages that they accept.

`pairing` matches apps and messages, `walking` lists what looks different, `judging`
asks the solver what that means, and `human_reports` puts it into words.
"""

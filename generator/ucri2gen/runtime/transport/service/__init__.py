"""A participant that stores every message, and so can be left running."""

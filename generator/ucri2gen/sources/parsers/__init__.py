"""Turns a file's bytes into JSON values that know their line and column."""

"""Answers questions about schemas and messages: solver, diff, samples, validation."""

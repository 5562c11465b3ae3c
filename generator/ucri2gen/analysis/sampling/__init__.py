"""Generates sample messages for testing a partner's system."""

"""Checks files of messages, and says where each issue is."""

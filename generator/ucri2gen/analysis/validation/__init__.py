"""Checks files of messages, and says where each fault is."""

"""Signatures, and the client for a broker. Only `--transport` copies this folder.

Its libraries are imported on first use, so that the transport's types need none.
"""

"""Signatures, a client, a service and a test broker. `--transport` adds them.

Its libraries are imported on first use, so that the transport's types need none.
"""

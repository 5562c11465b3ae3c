"""Compares OpenAPI documents by operation, and says whom each change breaks."""

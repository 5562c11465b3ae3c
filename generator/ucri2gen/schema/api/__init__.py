"""Treats an OpenAPI document and the files that it refers to as a whole."""

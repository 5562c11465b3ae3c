"""The content of the pages that are generated from schemas."""

"""The Pydantic target."""

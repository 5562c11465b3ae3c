"""The fast paths through msgspec and pydantic-core."""

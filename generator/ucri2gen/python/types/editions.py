"""What the editions differ in. No other file compares their numbers."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Edition:
    """Each switch is one way in which a later edition has better types."""

    shared_parts: bool
    """A `$ref` into `properties` leads to one class, and not to a copy."""
    conditional_unions: bool
    """An `if` can make a union."""
    file_prefixes: bool
    """Where names clash, the name of a type's file is tried before a digest."""
    subclasses: bool
    """The children of a schema with a `discriminator` can stand in for it."""
    typed_branches: bool
    """The fields of an object's branches have their types, and can be required."""
    descriptive_names: bool
    """Variants are named by what tells them apart, and no name is very long.

    The type of a field is named after its owner, even if others inherit the field.
    """
    real_aliases: bool
    """An alias is a type at run time and not a string, so Pydantic can use it too."""


def edition_of(number: int, is_openapi: bool) -> Edition:
    """No release read OpenAPI before there was an edition 2, so it starts there."""
    second, third = number >= 2 or is_openapi, number >= 3
    return Edition(
        shared_parts=second,
        conditional_unions=second,
        file_prefixes=second,
        subclasses=third,
        typed_branches=third,
        descriptive_names=third,
        real_aliases=third,
    )

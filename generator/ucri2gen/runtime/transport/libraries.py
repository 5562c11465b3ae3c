"""The libraries that signatures and the client need."""

from importlib import import_module

REQUIREMENTS = ("httpx>=0.28,<1", "joserfc>=1.8,<2", "rfc8785>=0.1.4")


def require(*names: str) -> None:
    """Raise an `ImportError` with the install command if a library is missing."""
    for name in names:
        try:
            import_module(name)
        except ImportError as error:
            wanted = " ".join(f'"{each}"' for each in REQUIREMENTS)
            raise ImportError(
                f"The transport needs {name}. Run: pip install {wanted}\n"
                'Where ucri2gen is installed, pip install "ucri2gen[transport]" '
                "does the same.",
                name=name,
            ) from error

"""`python -m ucri2gen`."""

from .cli import main

main()

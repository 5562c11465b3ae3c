"""The support code that the compiled checks need at run time.

This folder is copied into every generated package, so it needs only the standard
library, and imports itself only by relative imports. A `for_*` module goes only into
the packages of its target, and may import that target's library.

The checks of a class are these functions, which are printed from the same guards:

- `decode` checks plain data while it builds the object.
- `explain` yields every issue. It runs only after a failure.
- `accept` gives just a verdict. It is printed only where `decode` cannot stand in.
- `encode` checks an object while it builds its plain data.
- `finish` checks what a native library has read. See `wire.py`.

The last two are fast paths. At anything unusual they give way to the general code.
"""

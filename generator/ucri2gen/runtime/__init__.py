"""The support code that the compiled checks need at run time.

Each generated package gets a copy of the modules that it imports. So they use only
relative imports, the standard library, and the library of their own target.

The checks of a class are these functions, which are printed from the same guards:

- `decode` checks plain data while it builds the object.
- `explain` yields every issue. It runs only after a failure.
- `accept` gives just a verdict. It is printed only where `decode` cannot be used.
- `encode` checks an object while it builds its plain data.
- `finish` checks what a native library has read. See `native/reader.py`.

The last two are fast paths. At anything unusual they fall back to the general code.
"""

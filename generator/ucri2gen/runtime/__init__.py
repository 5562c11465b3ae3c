"""The support code that the compiled checks need at run time.

This folder is copied into every generated package, so it needs only the standard
library, and imports itself only by relative imports. A `for_*` module goes only into
the packages of its target, and may import that target's library.
"""

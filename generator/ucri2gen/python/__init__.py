"""From schemas to Python: types and names, checks, and the bindings of each target."""

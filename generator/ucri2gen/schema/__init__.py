"""The resolved schemas that feed every output.

Only this package understands `$ref` and `allOf`.
"""

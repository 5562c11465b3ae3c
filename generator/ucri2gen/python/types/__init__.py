"""The named types of each version, from which both bindings and docs are written."""

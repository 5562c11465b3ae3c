"""The merged, frozen model of a schema, from which every output is made."""

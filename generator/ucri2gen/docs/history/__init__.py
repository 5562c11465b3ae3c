"""What changed from each version of an app to the next, according to the diff."""

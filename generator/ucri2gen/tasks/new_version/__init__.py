"""Starts the next version of an app in the sources of its authors."""

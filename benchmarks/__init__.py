"""Measures ucri2gen and its peers in turn, in one run. See docs/performance.md."""

"""Rewrites SVG files that were made for a browser, so that typst draws them alike."""

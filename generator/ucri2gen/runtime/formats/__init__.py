"""String formats and patterns: how they are checked, read and written."""

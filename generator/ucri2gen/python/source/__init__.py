"""Building blocks for Python source. Only these turn a schema's text into source."""

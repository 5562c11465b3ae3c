"""What every layer needs: errors, options, escaping and graph algorithms."""

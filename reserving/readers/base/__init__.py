"""What every reader shares: sheets of text, the context of a file, and the limits."""

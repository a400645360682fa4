"""Makes one mission of what the readers have found in an operator's files."""

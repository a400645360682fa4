"""Text, YAML, JSON and tables, read into values that know their place in the file."""

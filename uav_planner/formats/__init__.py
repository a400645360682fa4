"""One folder for each family of files that is read or written."""

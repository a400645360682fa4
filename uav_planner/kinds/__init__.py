"""One folder for each kind of mission, with all that is particular to it."""

"""Search missions: collect the most probability from a map."""

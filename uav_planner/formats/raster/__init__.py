"""Grids of probabilities or of heights."""

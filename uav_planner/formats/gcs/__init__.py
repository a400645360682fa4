"""Readers of what operators have: ground stations' plans, maps and lists of points."""

"""Missions, worlds and operators' changes."""

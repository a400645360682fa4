"""The hidden world and the in-memory team."""

"""A snapshot goes in, a checked plan comes out."""

"""Route missions: visit every target once."""

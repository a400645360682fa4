"""The team protocol: a state machine with no clock, socket or thread."""

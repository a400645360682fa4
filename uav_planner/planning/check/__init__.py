"""The independent plan checker. It works in floating point and shares no code with the solvers."""

"""Frozen data in integer units: millimetres, milliseconds and thousandths."""

# For a console, and for the vehicles that pass it on to one.
Seal seal
uint8 hops  # from its sender to the console
Fix[] fixes
Receipt[] receipts
Entry[] entries
Standing[<=1] standing

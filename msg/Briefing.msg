# From a vehicle to a console.
Seal seal
Receipt[] receipts
Entry[] entries
Standing[<=1] standing

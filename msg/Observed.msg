# What the vehicle has done or sensed, for the ledger.
Facts facts

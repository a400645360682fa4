# What is new in the ledger.
Facts facts

# From an operator to the one vehicle that is to enter it in the ledger.
Seal seal
uint16 via  # index among the mission's sorted ids
Facts facts

# A console says that it is listening.
Seal seal
uint16 via  # the vehicle that is to send what its ledger lacks
Holdings holdings

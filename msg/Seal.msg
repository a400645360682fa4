uint16 protocol
uint64 mission  # the first 64 bits of its digest
uint16 sender  # index among the mission's sorted ids; 65535 for an operator
uint64 nonce  # the sender's incarnation, then 32 random bits
uint32 counter
uint64[] echoes  # nonces lately heard, which prove the message new
string tag  # empty without a team key

# The answer to an operator's command.
uint64 nonce  # with the counter, of the command's seal; both 0 for a service
uint32 counter
bool taken
string text
uint32 mark  # of the entry that it made in the ledger; 0 for none

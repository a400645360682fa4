string cause
uint64 number

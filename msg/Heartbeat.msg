# The four lists have one item for each vehicle. The seal comes first, to be readable in any version.
Seal seal
uint16 origin
uint32[] incarnations
uint32[] beats
uint16[] silences  # ms since each was last known to be alive
uint32[] versions  # of the status held
Holdings holdings
int64[<=1] clock  # ms of mission time
uint8 hops  # from its origin to a console; 0 while none is listening
Fix[] fixes  # its own, and those that it passes on towards the console

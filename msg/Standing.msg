# Where a vehicle stands in the team.
string[] members
uint32 round
bool settled  # all members have plans that fit together, and nothing calls for another
bool over  # and all have landed, with nothing left to fly
string refusal  # why it will not take off
uint64 dropped  # messages that were malformed, oversized, stale or not authentic
Absence[] absences

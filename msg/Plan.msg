string kind
Route[] routes
Unserved[] unserved
int64 objective  # billionths of a metre, a second, a vehicle or the search score
int64[<=1] bound  # in the same unit
bool optimal
string[] unseparated  # airborne vehicles for which no separated route exists
Share[] shares
Growth[] growth
int64 solve_time  # ms; not covered by the digest
Share[] presumed  # the tasks that it leaves to vehicles that are out of contact

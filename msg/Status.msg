# One vehicle's word on itself. The highest incarnation and version stands.
uint16 vehicle  # index among the mission's sorted ids
uint32 incarnation
uint32 version
bool able
bool idle
uint16[] hears
uint16[] members
uint32 solve_time  # ms
Pledge[<=1] pledge
Vote[<=1] vote
Adoption[<=1] adoption
bool may_be_started  # it stands on the ground, and can fly again

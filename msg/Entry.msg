uint16 author  # index among the mission's sorted ids
uint32 incarnation
uint32 index
Facts facts

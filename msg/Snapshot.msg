# The agreed input of one solve.
Anchor[] anchors
Facts facts
Column[] columns  # of vehicles that are out of contact
bool underway

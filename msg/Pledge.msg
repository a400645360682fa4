uint32 round
Anchor anchor
bool underway
Holdings holdings
Column[] sites
bool keeps  # each member keeps its own work
string[] doubtful  # in its view
string[] deferred  # the lost whose work it would leave until the team has met

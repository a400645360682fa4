# The risk of flying between two targets, either way.
string first
string second
int64 level  # thousandths

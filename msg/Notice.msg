# An event that an operator should know of.
string topic  # lost, joined, round, disagreement, planner or refused
string text
string vehicle  # that it is about

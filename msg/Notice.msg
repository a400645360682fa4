# An event that an operator should know of.
string topic  # such as lost, joined, round, start, diverted, dropped or refused
string text
string vehicle  # that it is about

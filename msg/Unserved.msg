string task
string reason

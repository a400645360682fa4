# A payload's word on the task that the vehicle is at.
string task
bool is_done
string cause  # of a failure

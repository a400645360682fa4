# For a payload: the vehicle is at a target.
string task
int64 attempt  # from 1
int64 until  # ms of mission time at which it leaves
CameraAction[] actions

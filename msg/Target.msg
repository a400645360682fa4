string id
Place at
int64 service  # ms
int64 opens  # ms of mission time; the window bounds the start of service
int64 closes 1125899906842624  # ms; the default stands for never
int64 demand  # thousandths
int64 priority
int64 height  # mm above the ground; 0 to serve it from the vehicle's layer
int64 value 1000  # thousandths
CameraAction[] actions

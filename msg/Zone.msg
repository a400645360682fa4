# Air that is barred: a polygon or an ellipse, up to its top.
Place[] polygon
Ellipse[<=1] ellipse
uint32 serial  # tells an obstacle that is reported again from the same shape that was withdrawn
int64 top 1125899906842624  # mm above the ground; the default stands for none

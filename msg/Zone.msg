# Air that is barred at every altitude: a polygon or an ellipse.
Place[] polygon
Ellipse[<=1] ellipse

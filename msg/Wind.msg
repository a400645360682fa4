int64 bearing  # that it comes from, in millidegrees clockwise from north
int64 speed  # mm/s
int64 gust  # mm/s on top of that

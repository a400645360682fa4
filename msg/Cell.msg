int64 row
int64 column

"""Following a route."""

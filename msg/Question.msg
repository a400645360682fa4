# Where to next? At a point, also: is it worth searching?
uint32 serial
string point  # the point just reached, whose values are wanted; empty elsewhere
Place place
int64 budget  # ms that it may spend in its layer on this flight
int64 later  # ms, summed over its later flights
uint32 flight  # from 1
string[] share

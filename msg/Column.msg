# A place where a vehicle climbs or descends.
string vehicle
Place place

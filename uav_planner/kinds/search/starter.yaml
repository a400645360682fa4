# A starter for a search mission. Units are metres and seconds; x is east and y is north of the origin.
# A position is [x, y] or {lat: .., lon: ..}. `uav-planner schema` gives your editor every key.
version: 1
kind: search
origin: {lat: 47.3977, lon: 8.5456, alt: 488}   # alt is the ground's height above mean sea level
separation: 5    # the least distance between airborne vehicles
margin: 5        # kept from zones and from the geofence
ceiling: 120     # the greatest height above the ground
# terrain: {file: dem.tif}               # GeoTIFF or SRTM; without it the ground is taken to be level
# wind: {from: 270, speed: 4, gust: 2}   # from the west

vehicles:        # each gets an altitude of its own, and keeps a fifth of its endurance in reserve
  - {id: uav1, start: [0, 0], speed: 10, endurance: 600}
  - {id: uav2, start: [20, 0], speed: 10, endurance: 600}
  - {id: uav3, start: [40, 0], speed: 10, endurance: 600}

no_fly:
  - ellipse: {center: [150, 150], radii: [50, 25], angle: 30}

swath: 50        # the width of the sensor's footprint
detection: 0.8   # the chance that one pass finds what is there
map:             # or `file:` with a raster, or `areas:` with polygons
  last_known: [300, 400]
  cell: 20
  rings:         # the probability that the target is between each radius and the one before
    - {radius: 150, probability: 0.45}
    - {radius: 350, probability: 0.35}
    - {radius: 600, probability: 0.2}

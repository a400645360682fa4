# A starter for a route mission. Units are metres and seconds; x is east and y is north of the origin.
# A position is [x, y] or {lat: .., lon: ..}. `uav-planner schema` gives your editor every key.
version: 1
kind: route
origin: {lat: 47.3977, lon: 8.5456, alt: 488}   # alt is the ground's height above mean sea level
separation: 5    # the least distance between airborne vehicles
margin: 5        # kept from zones and from the geofence
ceiling: 120     # the greatest height above the ground
# terrain: {file: dem.tif}               # GeoTIFF or SRTM; without it the ground is taken to be level
# wind: {from: 270, speed: 4, gust: 2}   # from the west

vehicles:        # each gets an altitude of its own, and keeps a fifth of its endurance in reserve
  - {id: uav1, start: [0, 0], speed: 10, endurance: 900}
  - {id: uav2, start: [20, 0], speed: 10, endurance: 900}
  - {id: uav3, start: [40, 0], speed: 10, endurance: 900}

no_fly:
  - ellipse: {center: [150, 150], radii: [50, 25], angle: 30}

objective: makespan   # the last landing; or distance; or fleet, for the fewest vehicles
targets:
  - {id: mast, at: [260, 240], service: 10}   # seconds of hovering there
  - {id: roof, at: [-120, 180], service: 10, priority: 1}
  - {id: gate, at: [280, -40], window: [0, 300]}   # when its service may begin
  - {id: pond, at: [40, 320]}
  - {id: barn, at: [-180, -60]}
  - {id: well, at: {lat: 47.3965, lon: 8.5462}}

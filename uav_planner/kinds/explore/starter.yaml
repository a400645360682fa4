# A starter for an explore mission. Units are metres and seconds; x is east and y is north of the origin.
# A position is [x, y] or {lat: .., lon: ..}. `uav-planner schema` gives your editor every key.
version: 1
kind: explore
origin: {lat: 47.3977, lon: 8.5456, alt: 488}   # alt is the ground's height above mean sea level
separation: 5    # the least distance between airborne vehicles
margin: 5        # kept from zones and from the geofence
ceiling: 120     # the greatest height above the ground
# terrain: {file: dem.tif}               # GeoTIFF or SRTM; without it the ground is taken to be level
# wind: {from: 270, speed: 4, gust: 2}   # from the west

vehicles:        # each gets an altitude of its own, and keeps a fifth of its endurance in reserve
  - {id: uav1, start: [0, 0], speed: 10, endurance: 240}
  - {id: uav2, start: [20, 0], speed: 10, endurance: 240}
  - {id: uav3, start: [40, 0], speed: 10, endurance: 240}

no_fly:
  - ellipse: {center: [150, 150], radii: [50, 25], angle: 30}

flights: 2       # for each vehicle, each on a fresh battery
turnaround: 60
targets:         # a point's payoff and cost become known only on arrival
  - {id: p1, at: [-175, 47]}
  - {id: p2, at: [-67, 64]}
  - {id: p3, at: [52, 46]}
  - {id: p4, at: [170, 51]}
  - {id: p5, at: [258, 54]}
  - {id: p6, at: [-156, 228]}
  - {id: p7, at: [-66, 242]}
  - {id: p8, at: [36, 247]}
  - {id: p9, at: [150, 230]}
  - {id: p10, at: [256, 250]}
  - {id: p11, at: [-171, 333]}
  - {id: p12, at: [-43, 317]}
  - {id: p13, at: [47, 319]}
  - {id: p14, at: [167, 321]}
  - {id: p15, at: [257, 325]}

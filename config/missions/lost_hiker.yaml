# Three vehicles search a hillside for a walker last seen at a fork in the path. The case is invented.
version: 1
kind: search
origin: {lat: 46.5930, lon: 11.6250, alt: 1850}
margin: 10

vehicles:
  - {id: uav1, start: [0, 0], speed: 10, endurance: 720}
  - {id: uav2, start: [25, 0], speed: 10, endurance: 720}
  - {id: uav3, start: [50, 0], speed: 12, endurance: 600}

map: {file: lost_hiker.asc}   # likeliest near the fork, along both paths and down the stream
swath: 50
detection: 0.8                # one pass misses one walker in five, so a second is worth something

no_fly:
  - ellipse: {center: [820, 380], radii: [150, 35], angle: 70}   # a cable car

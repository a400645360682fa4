# Three vehicles check huts, masts and gullies on two peaks, in a westerly wind. The terrain is invented.
version: 1
kind: route
origin: {lat: 46.62, lon: 8.3}
objective: makespan
terrain: {file: mountain.asc}
clearance: 25
ceiling: 120
wind: {from: 270, speed: 4, gust: 1}

vehicles:
  - {id: uav1, start: [0, 0], speed: 12, top_speed: 15, endurance: 1500}
  - {id: uav2, start: [40, 0], speed: 12, top_speed: 15, endurance: 1500}
  - {id: uav3, start: [80, 0], speed: 12, top_speed: 15, endurance: 1500}

no_fly:
  - polygon: [[300, 450], [900, 600], [895, 620], [295, 470]]   # a cableway, which can be flown over
    top: 50
  - ellipse: {center: [1000, 250], radii: [120, 80], angle: 20}   # nesting birds

targets:
  - {id: west-peak, at: [-150, 1150], service: 10}
  - {id: west-hut, at: [-400, 650], height: 15, service: 20}
  - {id: west-gully, at: [-450, 1350]}
  - {id: saddle, at: [500, 1200]}
  - {id: stream, at: [450, 750]}
  - {id: east-peak, at: [1150, 1000], service: 10}
  - {id: east-mast, at: [1300, 1250], height: 70, service: 15}
  - {id: east-gully, at: [1550, 750]}
  - {id: knoll, at: [1300, 100]}
  - {id: pasture, at: [750, -200]}
  - {id: ford, at: [-350, -150]}

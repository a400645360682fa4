version: 1
kind: search
vehicles:
  - {id: uav1, start: [0, 0], speed: 10, endurance: 600}
camera: {fov: [90, 60], overlap: [0.25, 0.7]}
stay_inside: true
map:
  areas:
    - {name: meadow, polygon: [[50, 50], [300, 150], [260, 250], [10, 150]], probability: 0.7}
  corridors:
    - {name: stream, line: [[0, 300], [200, 340], [320, 300]], width: 30, probability: 0.3}

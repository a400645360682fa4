version: 1
kind: route
origin: {lat: 46.6, lon: 8.3}
objective: makespan
terrain:
  values: [[500, 504, 512, 506], [500, 508, 520, 510], [500, 503, 509, 505], [500, 500, 502, 501]]
  cell: 200
  corner: [-300, -300]
  first_row: north
  error: 1
  tolerance: 4
clearance: 15
ceiling: 120
wind: {from: 270, speed: 2, gust: 1}
radio: {range: 600}
relaunch: auto
flights: 2
turnaround: 20
attempts: 2
confirm: false
vehicles:
  - {id: uav1, start: [0, 0], speed: 12, top_speed: 14, endurance: 200, climb: 5, descent: 4, climb_surcharge: 0.18}
  - {id: uav2, start: [40, 0], speed: 12, endurance: 200, climb: 5, descent: 4}
no_fly:
  - {polygon: [[100, 100], [140, 100], [140, 140]], top: 20}
targets:
  - {id: mast, at: [200, 220], height: 55, value: 3, service: 30, actions: [{heading: 90}, {gimbal: -45}, {photo: 2}]}
  - {id: roof, at: [-120, 150], service: 30, actions: [{video: start}, {video: stop}]}
  - {id: gate, at: [250, -80], service: 40}
  - {id: pond, at: [-100, -150], service: 40}
  - {id: barn, at: [60, 300], service: 40}

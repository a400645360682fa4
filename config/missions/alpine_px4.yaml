# A short job for three PX4 vehicles: avalanche barriers above a pass. The site is invented.
version: 1
kind: route
origin: {lat: 46.5725, lon: 8.4150, alt: 2430}
objective: makespan

vehicles:
  - {id: uav1, start: [0, 0], speed: 8, endurance: 900, altitude: 12}
  - {id: uav2, start: [25, 0], speed: 8, endurance: 900, altitude: 20}
  - {id: uav3, start: [50, 0], speed: 8, endurance: 900, altitude: 28}

geofence: [[-150, -60], [220, -60], [220, 220], [-150, 220]]
no_fly:
  - polygon: [[60, 60], [100, 60], [100, 90], [60, 90]]   # the hut

targets:
  - {id: barrier-1, at: [-90, 40], service: 3}
  - {id: barrier-2, at: [-100, 120]}
  - {id: barrier-3, at: [-40, 150], service: 3}
  - {id: barrier-4, at: [20, 130]}
  - {id: barrier-5, at: [50, 170], service: 3}
  - {id: barrier-6, at: [110, 130]}
  - {id: barrier-7, at: [160, 80], service: 3}
  - {id: barrier-8, at: [130, 10]}

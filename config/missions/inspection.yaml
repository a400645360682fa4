# Four vehicles photograph the structures of a wind farm on a plateau. The site is invented.
version: 1
kind: route
origin: {lat: 47.1805, lon: 7.0172, alt: 1180}
objective: makespan
separation: 5
margin: 8

vehicles:   # each gets a layer of its own
  - {id: uav1, start: [0, 0], speed: 10, endurance: 900}
  - {id: uav2, start: [20, 0], speed: 10, endurance: 900}
  - {id: uav3, start: [40, 0], speed: 12, endurance: 720}
  - {id: uav4, start: [60, 0], speed: 8, endurance: 1100}

geofence: [[-520, -120], [640, -120], [700, 420], [420, 760], [-360, 720], [-560, 380]]
no_fly:
  - polygon: [[120, 140], [260, 140], [260, 200], [190, 200], [190, 290], [120, 290]]   # the farmstead
  - ellipse: {center: [-170, 330], radii: [110, 45], angle: 25}                         # a pasture with horses

targets:
  - {id: turbine-1, at: [-430, 120], service: 12}
  - {id: turbine-2, at: [-450, 360], service: 12}
  - {id: turbine-3, at: [-300, 600], service: 12}
  - {id: turbine-4, at: [-40, 640], service: 12}
  - {id: turbine-5, at: [220, 660], service: 12}
  - {id: turbine-6, at: [440, 560], service: 12}
  - {id: turbine-7, at: [590, 350], service: 12}
  - {id: turbine-8, at: [540, 70], service: 12}
  - {id: pylon-1, at: [-330, -60], service: 4}
  - {id: pylon-2, at: [-240, 90], service: 4}
  - {id: pylon-3, at: [-130, 210], service: 4}
  - {id: pylon-4, at: [-190, 460], service: 4}
  - {id: pylon-5, at: [20, 440], service: 4}
  - {id: pylon-6, at: [170, 400], service: 4}
  - {id: pylon-7, at: [330, 370], service: 4}
  - {id: met-mast, at: [240, 250], service: 8}
  - {id: culvert, at: [350, 110], service: 4}
  - {id: gate, at: [280, -70], service: 4}
  - {id: substation, at: {lat: 47.1829, lon: 7.0177}, service: 15, priority: 1}

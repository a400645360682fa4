version: 1
seed: 1
link: {loss: 0.2, delay: 0.1, range: 800}
events:
  - {at: 10, obstacle: {ellipse: {center: [-90, 60], radii: [30, 15], angle: 0}}, sensed_within: 150}
  - {at: 20, partition: [[uav1], [uav2, uav3]]}
  - {at: 30, heal: true}
  - {at: 35, restart: uav3}
  - {at: 38, add: [{id: new, at: [0, 90]}], via: uav1}
  - {at: 40, lose: uav2}

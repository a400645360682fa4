# For the inspection mission: a poor radio, a crane that is on no map, a split team and a loss.
version: 1
seed: 1
link: {loss: 0.2, delay: 0.05}
events:
  - {at: 0, obstacle: {ellipse: {center: [90, 545], radii: [60, 40], angle: 0}}, sensed_within: 120}
  - {at: 40, partition: [[uav1, uav2], [uav3, uav4]]}
  - {at: 75, heal: true}
  - {at: 95, restart: uav3}
  - {at: 120, lose: uav2}

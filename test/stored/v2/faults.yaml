version: 1
link: {range: 600, fade: 100, hills: false, bursts: {every: 60, longest: 5}}
wind: {from: 250, speed: 4, gust: 1, noise: 0.5, estimate: true}
events:
  - {at: 5, obstacle: {polygon: [[0, 200], [90, 200]]}, sensed_within: 100}
  - {at: 10, wind: {from: 200, speed: 5}}
  - {at: 15, lag: uav1, factor: 0.8}
  - {at: 20, planner: uav1, fault: slow, by: 3}
  - {at: 25, autopilot: uav2, fault: silent}
  - {at: 30, companion: uav1, fault: restarts, by: 20}
  - {at: 35, start: true}

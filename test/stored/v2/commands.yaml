version: 1
failures: {gate: 1}
events:
  - {at: 10, zone: {polygon: [[-250, 300], [-200, 300], [-200, 350]]}}
  - {at: 14, withdraw: {obstacle: [-210, 310]}}
  - {at: 18, wind: {from: 250, speed: 3}, via: uav1}
  - {at: 22, pause: true}
  - {at: 28, pause: false}
  - {at: 60, lost: uav2, via: uav1}
  - {at: 70, back: uav2, via: uav1}

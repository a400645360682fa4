# Two vehicles scout an orchard. Over each block the camera judges how diseased it looks (the payoff)
# and how long a close scan would take (the cost). The orchard is invented.
version: 1
kind: explore
origin: {lat: 47.6720, lon: 9.5310, alt: 440}
flights: 2
turnaround: 60

vehicles:
  - {id: uav1, start: [0, 0], speed: 8, endurance: 300, altitude: 20}
  - {id: uav2, start: [30, 0], speed: 8, endurance: 300, altitude: 28}

targets:
  - {id: b11, at: [-169, 79]}
  - {id: b12, at: [-104, 65]}
  - {id: b13, at: [-55, 76]}
  - {id: b14, at: [7, 63]}
  - {id: b15, at: [44, 76]}
  - {id: b16, at: [107, 78]}
  - {id: b17, at: [161, 67]}
  - {id: b18, at: [224, 78]}
  - {id: b21, at: [-151, 126]}
  - {id: b22, at: [-101, 115]}
  - {id: b23, at: [-51, 115]}
  - {id: b24, at: [13, 123]}
  - {id: b25, at: [52, 113]}
  - {id: b26, at: [112, 129]}
  - {id: b27, at: [163, 120]}
  - {id: b28, at: [217, 119]}
  - {id: b31, at: [-145, 173]}
  - {id: b32, at: [-92, 173]}
  - {id: b33, at: [-32, 175]}
  - {id: b34, at: [9, 172]}
  - {id: b35, at: [63, 162]}
  - {id: b36, at: [119, 176]}
  - {id: b37, at: [176, 169]}
  - {id: b38, at: [238, 170]}
  - {id: b41, at: [-139, 227]}
  - {id: b42, at: [-85, 229]}
  - {id: b43, at: [-31, 228]}
  - {id: b44, at: [31, 224]}
  - {id: b45, at: [86, 218]}
  - {id: b46, at: [133, 211]}
  - {id: b47, at: [186, 216]}
  - {id: b48, at: [243, 228]}
  - {id: b51, at: [-126, 279]}
  - {id: b52, at: [-86, 267]}
  - {id: b53, at: [-16, 269]}
  - {id: b54, at: [30, 264]}
  - {id: b55, at: [78, 276]}
  - {id: b56, at: [146, 263]}
  - {id: b57, at: [197, 263]}
  - {id: b58, at: [254, 265]}
  - {id: b61, at: [-136, 320]}
  - {id: b62, at: [-68, 324]}
  - {id: b63, at: [-23, 312]}
  - {id: b64, at: [30, 323]}
  - {id: b65, at: [102, 321]}
  - {id: b66, at: [156, 319]}
  - {id: b67, at: [210, 318]}
  - {id: b68, at: [250, 320]}

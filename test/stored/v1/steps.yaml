# 2 hotspots from seed 0, in the stepped model
version: 1
kind: search
steps: 8
alpha: 0.9
revisit: false

# Speeds are in m/s and endurance in seconds airborne. Altitude 0 is a flat problem.
vehicles:
  - {id: uav1, start: [15, 15], speed: 10}

# The probability that the target is in each cell.
map:
  cell: 30
  values:
    - [0.0296916619, 0.0359377094, 0.037464484, 0.0336318117, 0.0259682254]
    - [0.0394594204, 0.0472993896, 0.048829359, 0.0434232635, 0.0332386999]
    - [0.044333822, 0.0526450991, 0.0538256826, 0.0474145783, 0.0359720681]
    - [0.0420971447, 0.0495393189, 0.0501732533, 0.0437805241, 0.0329154311]
    - [0.033772532, 0.039401645, 0.039540525, 0.0341803974, 0.0254639524]

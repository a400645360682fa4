# Parameters of every vehicle's nodes. The launch files add the mission, the vehicle and the autopilot.
# Pass a copy as `params:=FILE` to change them. All vehicles need the same solver, effort and seed.
/**:
  ros__parameters:
    solver: ""           # empty for the mission kind's default
    effort: 1.0          # scales the counted work
    seed: 0
    time_limit: 60.0     # seconds; bounds MILP only
    key_file: ""         # a team key, which authenticates every /team/ message
    join_timeout: 20.0   # seconds that a team waits for vehicles it has not heard

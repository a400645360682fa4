# What the orchard really holds. Blocks that are not listed are drawn from the seed.
version: 1
seed: 7
points:
  b23: {payoff: 18, cost: 20}   # an outbreak in the middle rows
  b24: {payoff: 22, cost: 25}
  b33: {payoff: 15, cost: 18}

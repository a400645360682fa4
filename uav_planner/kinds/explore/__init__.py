"""Explore missions: a point's payoff and cost become known only on arrival."""

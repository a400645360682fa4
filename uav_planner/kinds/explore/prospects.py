"""What an unknown point can be expected to pay, judging by those seen so far."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from uav_planner.model.facts import Revealed

Floats = NDArray[np.float64]

# Until there are many samples they are padded with a spread of points about their means.
_PRIOR = np.array([(payoff, cost) for payoff in (0.25, 0.75, 1.25, 1.75) for cost in (0.3, 0.8, 1.2, 1.7)])
_PRIOR_WEIGHT = 4.0
_GUESS_WEIGHT = 1.0
_STRATA, _BINS = 40, 48


class Samples:
    """Payoffs are kept relative to the first, to 16 bits, so that their scale changes no decision."""

    def __init__(self) -> None:
        self.unit = 0  # the first payoff above zero
        self._rows: list[tuple[float, float]] = []
        self._table = np.zeros((0, 2))

    def relative(self, payoff: int) -> float:
        fraction, exponent = math.frexp(payoff / self.unit if self.unit else 0.0)
        return math.ldexp(round(fraction * 65536) / 65536, exponent)

    def update(self, values: Sequence[Revealed]) -> Floats:
        """`values` only ever grows. A point that gave no answer has neither payoff nor cost."""
        for value in values[len(self._rows) :]:
            self.unit = self.unit or value.payoff
            self._rows.append(row := (self.relative(value.payoff), value.cost))
            if any(row):
                self._table = np.vstack([self._table, row])
        return self._table


class Prospects:
    def __init__(self, samples: Floats, guessed_cost: float) -> None:
        count = len(samples)
        mean_payoff = samples[:, 0].mean() if samples[:, 0].any() else 1.0
        mean_cost = (samples[:, 1].sum() + _GUESS_WEIGHT * guessed_cost) / (count + _GUESS_WEIGHT)
        rows = np.vstack([samples, _PRIOR * (mean_payoff, mean_cost)])
        weights = np.concatenate([np.ones(count), np.full(len(_PRIOR), _PRIOR_WEIGHT / len(_PRIOR))])
        weights /= count + _PRIOR_WEIGHT
        rates = rows[:, 0] / np.maximum(rows[:, 1], 1.0)
        order = np.argsort(-rates, kind="stable")
        self._rows, self._weights, self._rates = rows[order], weights[order], rates[order]
        self._spent = np.concatenate([[0.0], np.cumsum(self._weights * np.maximum(self._rows[:, 1], 1.0))])
        self._earned = np.concatenate([[0.0], np.cumsum(self._weights * self._rows[:, 0])])
        self.mean_cost, self.mean_payoff = float(self._spent[-1]), float(self._earned[-1])

    def payoff(self, allowance: Floats) -> Floats:
        """The mean payoff of a point, with this many ms of searching for each, spent on the best."""
        return np.asarray(np.interp(allowance, self._spent, self._earned))

    def price(self, allowance: float) -> float:
        """The dual price: the payoff per ms below which such an allowance does not reach."""
        middles = (self._spent[:-1] + self._spent[1:]) / 2
        return float(np.interp(allowance, [*middles, self.mean_cost], [*self._rates, 0.0]))

    def outlook(self, spare: Floats, less: float) -> tuple[float, float]:
        """The best expected payoff of the next few points, as it is and with `less` ms spent now.

        `spare[j]` is the searching time left if the flight ends after j more points. Near the end a
        price misleads, as a point is searched whole or not at all, so this looks ahead exactly.
        """
        picks = np.searchsorted(np.cumsum(self._weights), (np.arange(_STRATA) + 0.5) / _STRATA)
        payoffs, costs = self._rows[np.minimum(picks, len(self._rows) - 1)].T
        grid = np.linspace(0.0, max(spare.max(), 1.0), _BINS)
        left = grid[:, None] - costs
        values, best = np.zeros(_BINS), np.full(2, -np.inf)
        for time in spare:
            best = np.maximum(best, np.interp([time, time - less], grid, values, left=-np.inf))
            searched = np.interp(left, grid, values, left=-np.inf) + payoffs
            values = np.maximum(searched, values[:, None]).mean(axis=1)
        return float(best[0]), float(best[1])

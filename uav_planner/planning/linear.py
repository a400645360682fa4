"""The one adapter to PuLP and HiGHS.

Models are written in PuLP, whose API differs between 3.3 and 4, and reach HiGHS as an MPS file.
Status and bound then come from HiGHS itself: PuLP has called a stopped solve optimal.
"""

import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
import pulp

# A variable is named by its index, and a sum is a list of (variable, coefficient).
Terms = Iterable[tuple[int, float]]
INFINITY = float("inf")


def each(variables: Iterable[int], coefficient: float = 1.0) -> list[tuple[int, float]]:
    return [(variable, coefficient) for variable in variables]


def _combined(terms: Terms) -> dict[int, float]:
    sums: dict[int, float] = {}
    for variable, coefficient in terms:
        sums[variable] = sums.get(variable, 0.0) + coefficient
    return sums


class Model:
    def __init__(self) -> None:
        self._problem = pulp.LpProblem("model", pulp.LpMinimize)
        self._variables: list[Any] = []

    def variable(self, low: float = 0.0, high: float | None = None, integer: bool = False) -> int:
        create = getattr(self._problem, "add_variable", pulp.LpVariable)
        category = pulp.LpInteger if integer else pulp.LpContinuous
        self._variables.append(create(f"x{len(self._variables)}", low, high, category))
        return len(self._variables) - 1

    def binary(self) -> int:
        return self.variable(0, 1, integer=True)

    def _sum(self, terms: Terms) -> Any:
        return pulp.lpSum(coefficient * self._variables[variable] for variable, coefficient in terms)

    def at_most(self, terms: Terms, limit: float) -> None:
        self._problem += self._sum(terms) <= limit

    def at_least(self, terms: Terms, limit: float) -> None:
        self._problem += self._sum(terms) >= limit

    def equal(self, terms: Terms, value: float) -> None:
        self._problem += self._sum(terms) == value

    def write(self, path: Path) -> None:
        # Every variable is in this objective, so that none is left out of the file.
        self._problem += self._sum(each(range(len(self._variables))))
        self._problem.writeMPS(str(path))


class Result(NamedTuple):
    values: Sequence[float] | None  # by variable; None if no solution was found
    objective: float
    bound: float
    proven: bool


class Solver:
    """Minimises one objective after another over a model, until a time on the monotonic clock."""

    def __init__(self, model: Model, until: float) -> None:
        self._until = until
        self._highs = highspy.Highs()
        for option, value in (("output_flag", False), ("threads", 1), ("mip_rel_gap", 0.0)):
            self._highs.setOptionValue(option, value)
        with tempfile.TemporaryDirectory() as folder:
            model.write(Path(folder) / "model.mps")
            self._highs.readModel(str(Path(folder) / "model.mps"))
        variables = [int(name[1:]) for name in self._highs.getLp().col_names_]
        self._columns = np.argsort(variables).astype(np.int32)

    @property
    def time_left(self) -> float:
        return self._until - time.monotonic()

    def _sparse(self, sums: Mapping[int, float]) -> tuple[int, Any, Any]:
        return len(sums), self._columns[list(sums)], np.array(list(sums.values()), dtype=float)

    def require(self, terms: Terms, low: float = -INFINITY, high: float = INFINITY) -> None:
        self._highs.addRow(low, high, *self._sparse(_combined(terms)))

    def aim_at(self, terms: Terms) -> None:
        costs = dict.fromkeys(range(len(self._columns)), 0.0) | _combined(terms)
        self._highs.changeColsCost(*self._sparse(costs))

    def _run(self, relaxed: bool) -> Result:
        self._highs.setOptionValue("solve_relaxation", relaxed)
        # The simplex solver counts its limit from the first run, and the MIP solver from this one.
        spent = self._highs.getRunTime() if relaxed else 0.0
        self._highs.setOptionValue("time_limit", spent + max(self.time_left, 0.01))
        self._highs.run()
        info = self._highs.getInfo()
        proven = self._highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
        if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
            return Result(None, INFINITY, -INFINITY, False)
        values = np.array(self._highs.getSolution().col_value)[self._columns].tolist()
        objective = info.objective_function_value
        relaxed_bound = objective if proven else -INFINITY
        return Result(values, objective, relaxed_bound if relaxed else info.mip_dual_bound, proven)

    def tighten(self, cuts: Callable[[Sequence[float]], list[tuple[Terms, float]]], share: float) -> float:
        """Add violated rows of the form sum >= limit for a share of the time. Returns a bound."""
        reserved, bound = self.time_left * (1 - share), -INFINITY
        while self.time_left > reserved:
            result = self._run(relaxed=True)
            bound = max(bound, result.bound)
            found = cuts(result.values) if result.values and result.proven else []
            if not found:
                break
            for terms, limit in found:
                self.require(terms, low=limit)
        return bound

    def minimise(self, start: Mapping[int, float], gap: float) -> Result:
        """`start` gives the integer variables of a known solution; `gap` is absolute."""
        self._highs.setOptionValue("mip_abs_gap", gap)
        self._highs.clearSolver()
        self._highs.setSolution(*self._sparse(start))
        return self._run(relaxed=False)

"""Plans a search in the stepped model, and turns its walks into timed routes."""

from dataclasses import replace

from uav_planner.airspace.itinerary import Itinerary, Stop, fly_through
from uav_planner.airspace.separation import Blocked
from uav_planner.kinds.search.board import Board, Setting, Walk, first_step_time, set_up, step_time
from uav_planner.kinds.search.flights import Flights
from uav_planner.kinds.search.published import basic_vns, dijkstra
from uav_planner.kinds.search.walk_annealing import search_steps
from uav_planner.model.geometry import Point
from uav_planner.model.plan import Cell, Growth, Plan, Settings
from uav_planner.model.units import BILLION, CERTAIN
from uav_planner.planning.isolated import last_outcome
from uav_planner.planning.timetable import draw_up

_MAX_NODES = 60_000  # cells times steps; beyond this the MILP would only use up memory
_UNIT = CERTAIN // BILLION


def _solve(board: Board, settings: Settings) -> tuple[list[Walk], int | None, bool]:
    """The walks, a bound on the score, and whether they are proven best."""
    if settings.solver == "dijkstra":
        return dijkstra(board), None, False
    walks = basic_vns(board, settings) if settings.solver == "basic-vns" else search_steps(board, settings)
    if settings.solver != "milp" or len(board.gains) * board.steps > _MAX_NODES:
        return walks, None, False
    if all(first == board.steps - 1 for first, _ in board.starts):
        return walks, board.score(walks), True
    from uav_planner.kinds.search.milp import proofs  # PuLP and HiGHS are optional

    proof = last_outcome(proofs, (board, walks), settings.time_limit)
    return (
        (max(walks, proof.walks, key=board.score), proof.bound, proof.proven)
        if proof
        else (walks, None, False)
    )


def _path(
    flights: Flights, setting: Setting, index: int, walk: Walk, layer: int | None = None
) -> Itinerary | None:
    """Each step takes the same time, so that the vehicles keep in step."""
    mission = flights.mission
    vehicle = flights.vehicles[index]
    anchor = flights.snapshot.anchors[index]
    base = setting.board.base
    away = [step for step, cell in enumerate(walk) if cell != base]
    if not away:
        return flights.path(index, (), layer)
    steps = range(away[0], away[-1] + 1)
    points: list[Point] = [
        vehicle.start if walk[step] == base else setting.lattice.centre(walk[step]) for step in steps
    ]
    pace, zero = step_time(mission, flights.job), first_step_time(mission, flights.job)
    ahead, stops = list(zip(steps, points, strict=True))[::-1], []
    for place in flights.stops(index, points)[1:]:
        is_cell = bool(ahead) and place == ahead[-1][1]
        stops.append(Stop(place, opens=zero + ahead.pop()[0] * pace if is_cell else 0))
    path = fly_through(flights.models[index], anchor, stops, mission.deadline, layer)
    # Over terrain a step has several pieces, and the vehicle waits at its end instead.
    is_even = not (flights.snapshot.underway or mission.terrain)
    slowed = [
        stop._replace(travel=max(stop.travel, pace)) if stop.opens and is_even else stop
        for stop in path.stops
    ]
    return replace(path, stops=tuple(slowed))


def _growth(flights: Flights, setting: Setting, walks: list[Walk]) -> tuple[Growth, ...]:
    pace, zero = step_time(flights.mission, flights.job), first_step_time(flights.mission, flights.job)
    seen: set[int] = set()
    growth = []
    for step in range(setting.board.steps):
        seen.update(walk[step] for walk in walks)
        growth.append(
            Growth(zero + step * pace, (int(setting.values[list(seen)].sum()) + _UNIT // 2) // _UNIT)
        )
    return tuple(entry for entry in growth if entry.time >= 0)


def plan_steps(flights: Flights, settings: Settings) -> Plan:
    setting = set_up(flights)
    board, chances = setting.board, flights.job.map
    walks, bound, proven = _solve(board, settings)
    solved = board.score(walks)

    def shorten(index: int, _: Blocked | None = None) -> bool:
        walk, walks[index] = walks[index], [board.base] * board.steps
        return walk != walks[index]

    for index, walk in enumerate(walks):
        path = _path(flights, setting, index, walk)
        if path and not path.fits(path.thrifty_departures()):
            shorten(index)
    timetable = draw_up(
        flights.mission,
        flights.snapshot,
        lambda index, layer: _path(flights, setting, index, walks[index], layer),
        shorten,
    )

    def cells_of(vehicle: str) -> tuple[Cell, ...]:
        walk = walks[[one.id for one in flights.vehicles].index(vehicle)]
        cells = [
            Cell(setting.first_row + cell // board.columns, setting.first_column + cell % board.columns)
            for cell in walk
        ]
        return tuple(
            Cell(chances.rows - 1 - row, column) if chances.north_first else Cell(row, column)
            for row, column in cells
        )

    routes = tuple(replace(route, cells=cells_of(route.vehicle)) for route in timetable.routes)
    objective, optimal = (board.score(walks) + _UNIT // 2) // _UNIT, proven and board.score(walks) == solved
    bound = objective if optimal else None if bound is None else max(bound // _UNIT + 1, objective)
    return Plan(
        "search",
        routes,
        (),
        objective,
        bound,
        optimal,
        timetable.unseparated,
        growth=_growth(flights, setting, walks),
    )

"""Ways to break the product that the fault runs must catch. Each takes pytest's `monkeypatch`."""

from cmath import phase
from dataclasses import replace
from itertools import pairwise

from uav_planner.flight import pilot, states
from uav_planner.flight.gauge import Gauge
from uav_planner.flight.kinematic import KinematicAirframe
from uav_planner.flight.perception import Perception
from uav_planner.flight.permit import Permit
from uav_planner.flight.route_pilot import RoutePilot
from uav_planner.flight.safe_pilot import SafePilot
from uav_planner.flight.states import Sign
from uav_planner.flight.wind_watch import WindWatch
from uav_planner.model.facts import START, Facts
from uav_planner.model.plan import tasks_of
from uav_planner.planning import timetable
from uav_planner.sim import onboard
from uav_planner.team import agreement, commands
from uav_planner.team.coverage import Coverage
from uav_planner.team.fit import Fit
from uav_planner.team.lookout import Lookout
from uav_planner.team.member import Member

SABOTAGES = {}


def breaks(promise):
    def register(sabotage):
        SABOTAGES[sabotage.__name__] = sabotage, promise
        return sabotage

    return register


def blind_to(patch, *signs):
    for table in ("ALWAYS", "WHILE_COMMANDED"):
        patch.setattr(pilot, table, [rule for rule in getattr(states, table) if rule.sign not in signs])


@breaks("Home")
def remove_the_low_battery_watch(patch):
    blind_to(patch, Sign.SHORT_FOR_WORK, Sign.SHORT_FOR_HOME, Sign.OUT_OF_REACH)


@breaks("Home")
def never_divert(patch):
    blind_to(patch, Sign.OUT_OF_REACH)


@breaks("Home")
def plan_the_reserve_away(patch):
    patch.setattr(Gauge, "budget", property(lambda gauge: gauge._energy))


@breaks("Home")
def divert_in_silence(patch):
    patch.setattr(SafePilot, "why_diverted", lambda *_: "")


@breaks("One plan")
def ignore_losses(patch):
    patch.setattr(Lookout, "watch", lambda *_: ())


@breaks("One plan")
def accept_a_plan_and_fly_the_old_one(patch):
    original = RoutePilot.obey
    patch.setattr(RoutePilot, "obey", lambda self, order: "" if self.steps else original(self, order))


@breaks("Nothing dropped")
def count_what_the_lost_meant_to_do_as_done(patch):
    original = agreement.reserved
    patch.setattr(agreement, "reserved", lambda facts, *rest: original(replace(facts, losses=()), *rest))
    patch.setattr(Fit, "_misfit_among", lambda *_: "")
    patch.setattr(Fit, "_losses_have_changed", lambda *_: "")


@breaks("Nothing forgotten")
def forget_what_is_finished_out_of_contact(patch):
    original = Member._author
    patch.setattr(
        Member,
        "_author",
        lambda self, facts: original(
            self, facts if self.standing.members[1:] else replace(facts, finished=())
        ),
    )


@breaks("Nothing forgotten")
def never_read_the_journal(patch):
    patch.setattr(onboard, "records_in", lambda _: [])


@breaks("Clear air")
def fly_on_into_an_obstacle(patch):
    blind_to(patch, Sign.BARRED)


@breaks("Clear air")
def drop_wires(patch):
    original = Perception._obstacle
    patch.setattr(
        Perception,
        "_obstacle",
        lambda self, zone, known: Facts() if len(zone.polygon) in (1, 2) else original(self, zone, known),
    )


@breaks("Clear air")
def share_air_out_of_contact(patch):
    from uav_planner.airspace import own_air

    for module in (own_air, timetable):
        patch.setattr(module, "absent_from", lambda *_: set())
    patch.setattr(RoutePilot, "_keeps_its_timetable", lambda *_: False)
    patch.setattr(SafePilot, "meets", lambda *_: False)
    original = timetable.separate
    patch.setattr(timetable, "separate", lambda paths, anchors, _, *rest: original(paths, anchors, (), *rest))


@breaks("Stay down")
def discard_pause_and_recall(patch):
    original = Member._author

    def author(self, facts):
        original(self, replace(facts, pauses=(), commands=(START,) * (START in facts.commands)))

    patch.setattr(Member, "_author", author)


@breaks("Stay down")
def keep_a_start_for_the_next_flight(patch):
    patch.setattr(Permit, "spend", lambda _: None)


@breaks("Stay down")
def keep_a_start_that_had_no_flight(patch):
    patch.setattr(Permit, "lapse", lambda _: None)


@breaks("Stay down")
def take_off_in_a_pause(patch):
    blind_to(patch, Sign.STOPPED)


@breaks("Stay down")
def let_a_resume_end_pauses_that_it_never_knew(patch):
    def counted(wish, known, _):
        return (max(known.pauses, default=0) + 1,) * (bool(wish.pauses) and wish.paused != known.paused)

    patch.setattr(commands, "_pauses", counted)


@breaks("No needless work")
def take_all_silence_for_loss(patch):
    patch.setattr(Coverage, "sure", 10**12)


@breaks("Clear air")
def climb_late_over_the_hills(patch):
    original = KinematicAirframe.follow

    def follow(self, steps):
        places = [complex(*step.waypoint.place) for step in steps]
        ways = [after - before for before, after in pairwise(places)]
        knots = {
            index
            for index, (one, other) in enumerate(pairwise(ways), 1)
            if one and other and abs(phase(other / one)) < 0.001
        }
        original(
            self,
            [
                step._replace(waypoint=step.waypoint._replace(z=steps[index - 1].waypoint.z))
                if index in knots
                else step
                for index, step in enumerate(steps)
            ],
        )

    patch.setattr(KinematicAirframe, "follow", follow)


@breaks("Home")
def ignore_the_wind(patch):
    patch.setattr(WindWatch, "by_estimate", lambda *_: None)
    patch.setattr(WindWatch, "by_lag", lambda *_: None)


@breaks("Home: uav1 flew faster")
def fly_as_if_the_forecast_were_true(patch):
    patch.setattr(KinematicAirframe, "blow", lambda *_: None)


@breaks("Nothing dropped")
def forget_the_later_flights(patch):
    def set_out(self):
        self.observe(Facts(finished=tuple(task for one in self.later for task in tasks_of(one.waypoints))))
        self.later = ()

    patch.setattr(RoutePilot, "_set_out", set_out)

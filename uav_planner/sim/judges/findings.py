"""The promises, their stated limits, and what a trial has shown of each."""

from dataclasses import dataclass, field
from enum import Enum


class Promise(Enum):
    HOME = "Home"
    ONE_PLAN = "One plan"
    NOTHING_DROPPED = "Nothing dropped"
    NOTHING_FORGOTTEN = "Nothing forgotten"
    CLEAR_AIR = "Clear air"
    STAY_DOWN = "Stay down"
    NO_NEEDLESS_WORK = "No needless work"


class Check(Enum):
    """What is judged. It counts as checked only in a mission that gave it something to judge."""

    LANDING = Promise.HOME, "every flight ends at its end, under power and with its reserve"
    WIND = Promise.HOME, "a vehicle in a wind that was not forecast tells the team of it"
    SHORTFALL = Promise.HOME, "a vehicle that runs short goes straight home"
    DIVERSION = Promise.HOME, "a landing elsewhere is needed, safe and told"
    AGREEMENT = Promise.ONE_PLAN, "those in contact agree again after a disturbance"
    AS_PLANNED = Promise.ONE_PLAN, "each is where its plan puts it"
    ACCOUNTED = Promise.NOTHING_DROPPED, "each task is served, or has a reason"
    ALL_SERVED = Promise.NOTHING_DROPPED, "all is served where one vehicle could do it"
    SHARED = Promise.NOTHING_FORGOTTEN, "all in contact know what was finished"
    REMEMBERED = Promise.NOTHING_FORGOTTEN, "a restart keeps what was finished"
    ZONES = Promise.CLEAR_AIR, "flights keep out of known zones"
    HEIGHTS = Promise.CLEAR_AIR, "flights keep the clearance above terrain, and stay under the ceiling"
    APART = Promise.CLEAR_AIR, "flights keep the separation"
    APART_IN_SHARED_AIR = Promise.CLEAR_AIR, "so do those that share a layer or a pad, under faults"
    CLEARED = Promise.STAY_DOWN, "each take-off under `relaunch: operator` had its start"
    PAUSED = Promise.STAY_DOWN, "a pause holds all whom it reaches"
    RECALLED = Promise.STAY_DOWN, "a recall brings them home, and keeps them there"
    NO_REPEATS = Promise.NO_NEEDLESS_WORK, "with only range and bursts against it, no task is done twice"
    NO_DETOUR = Promise.NO_NEEDLESS_WORK, "and the team flies at most 5% further and longer than planned"


class Limit(Enum):
    """What docs/protocol.md says cannot be promised. Nothing else excuses a breach."""

    NO_TIME_TO_LAND = "a battery failed with too little left to descend"
    RECOVERED = "a battery recovered just as its vehicle diverted, which is never called off"
    UNCOMMANDED = "an aircraft could not be commanded"
    EMERGENCY = "a landing away from the pads passed through other layers"
    CROSSING_LAYERS = "two had left their timetable, and one was changing layers in mid-route"
    FORCED_OUT = "a vehicle in shared air was late, or forced off its route"
    SPLIT_IN_A_ROUND = "two that share air lost contact just as they took a new plan"
    OWN_CLOCK = "a vehicle that had heard nobody flew by a mission clock of its own, in shared air"
    UNCONFIRMED = "a lost vehicle was due at a pad that those who were left could not count on hearing"
    RANGE_UNKNOWN = (
        "with no range stated, a silence was taken for a loss before anyone had come back from afar"
    )
    DISTANT_PAD = "with no range stated, a vehicle that had landed beyond the radio was taken for lost"
    FALSE_EDGE = "with no range stated, a dropout was taken for the radio's edge, and hid a later loss"
    UNSEPARATED = "the plan itself named a vehicle as unseparated"


@dataclass
class Findings:
    broken: list[str] = field(default_factory=list)
    checked: set[Check] = field(default_factory=set)
    excused: set[Limit] = field(default_factory=set)

    def judge(self, check: Check, breach: str = "", limit: Limit | None = None) -> None:
        self.checked.add(check)
        if breach and limit:
            self.excused.add(limit)
        elif breach:
            self.broken.append(f"{check.value[0].value}: {breach}")


def at(time: float) -> str:
    return f"at {time / 1000:.1f} s"

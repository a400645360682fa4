"""A pilot's states, and the one table of what moves it between them.

After every event the rules are read from the top. A rule applies if the pilot is in one of its states and
sees its sign; the pilot then takes the action and enters the new state, and reading goes on below.
While the aircraft cannot be commanded, only the rules of ALWAYS apply.

Two things can be read off the table. Only in READY does a vehicle on the ground keep a flight, and every
way out of READY but the take-off drops it. And in the air nothing leads back to work from LOW,
DIVERTING or FORCED.
"""

from enum import Enum, auto
from typing import NamedTuple


class State(Enum):
    READY = "on the ground, and may take off"
    PARKED = "on the ground, and needs a start"
    HELD = "on the ground, and stays there: the team is paused or recalled"
    TURNAROUND = "on the ground, and waits for a fresh battery"
    DOWN = "has made an emergency landing, and stays there"
    FLYING = "flies its route"
    HOLDING = "hovers, as the team is paused"
    LANDING = "descends to land"
    LOW = "goes straight home, short of energy or refused by its autopilot"
    DIVERTING = "flies to the best landing place that its battery can reach"
    FORCED = "lands at the nearest open ground, as its battery is all but flat"


class Sign(Enum):
    TOOK_OFF = auto()
    LANDED = auto()
    LANDED_AWAY = auto()  # from its end
    STOPPED = auto()  # it knows of a pause or a recall
    CALLED_OFF = auto()  # in the mission: by a recall, a find, or the operator's word that it is lost
    RELEASED = auto()
    HAS_BATTERY = auto()  # a fresh one, or none is due
    FLIGHT_DUE = auto()  # one that was planned for this battery
    OVERDUE = auto()  # the team has counted on its next flight for long enough
    CLEARED = auto()  # for its next flight
    NOT_CLEARED = auto()
    MISSED_TAKE_OFF = auto()  # for a fault
    LEFT_OUT = auto()  # the latest plan could not count on it
    NOTHING_DUE = auto()
    NO_ROUTE = auto()
    BARRED = auto()  # its route crosses something new
    PAUSED = auto()  # and it can stop where it is without being in another's way
    RESUMED = auto()
    IN_THE_WAY = auto()  # of another vehicle, in a pause, when no round can part them
    HOLD_OVER = auto()  # it could not afford to hover any longer
    RECALLED = auto()  # and it has no way home from the team
    REFUSED = auto()  # the autopilot will not fly its route
    OTHER_WIND = auto()  # it has noticed one that the team does not know of
    LATE = auto()
    DESCENDING = auto()
    CLIMBING_AGAIN = auto()  # a plan has called the landing off
    SHORT_FOR_WORK = auto()  # its route would eat into the reserve
    SHORT_FOR_HOME = auto()  # even going straight home will
    OUT_OF_REACH = auto()  # its battery will be flat before its route ends
    # Only explorers see these.
    HAS_NEWS = auto()  # that its policy should hear
    AT_POINT = auto()
    UNANSWERED = auto()  # it has left a point with no decision
    POLICY_SILENT = auto()


class Action(Enum):
    NONE = auto()
    BEGIN_FLIGHT = auto()
    END_FLIGHT = auto()
    STAY_DOWN = auto()  # drop any flight that is planned
    ASK_FOR_START = auto()
    SET_OUT = auto()
    GIVE_UP_FLIGHTS = auto()
    CALL_ROUND = auto()
    LET_START_LAPSE = auto()
    GO_ROUND = auto()  # keep what work still fits
    REPORT_WIND = auto()
    RETIME = auto()  # the same, at the speed that it really makes
    SHED_WORK = auto()  # the same, and leave a service unfinished
    GO_HOME = auto()
    HOLD = auto()
    GO_ON = auto()
    DIVERT = auto()
    ASK_THE_WAY = auto()
    ASK_AT_POINT = auto()
    SKIP_POINT = auto()
    ASK_AGAIN = auto()


class Rule(NamedTuple):
    states: set[State]
    sign: Sign
    action: Action
    then: State | None = None  # None stays in the state


READY, PARKED, HELD, TURNAROUND, DOWN, FLYING, HOLDING, LANDING, LOW, DIVERTING, FORCED = State
ON_THE_GROUND = {READY, PARKED, HELD, TURNAROUND, DOWN}
IN_THE_AIR = set(State) - ON_THE_GROUND

ALWAYS = (
    Rule(ON_THE_GROUND, Sign.TOOK_OFF, Action.BEGIN_FLIGHT, FLYING),
    Rule({DIVERTING, FORCED}, Sign.LANDED_AWAY, Action.NONE, DOWN),
    Rule(IN_THE_AIR, Sign.LANDED, Action.END_FLIGHT, TURNAROUND),
    # Stay down.
    Rule({READY, PARKED, TURNAROUND}, Sign.STOPPED, Action.STAY_DOWN, HELD),
    Rule({HELD}, Sign.CALLED_OFF, Action.LET_START_LAPSE),
    Rule({HELD}, Sign.RELEASED, Action.NONE, TURNAROUND),
    Rule({TURNAROUND}, Sign.HAS_BATTERY, Action.NONE, READY),
    Rule({READY}, Sign.NOTHING_DUE, Action.LET_START_LAPSE),
    Rule({READY}, Sign.NOT_CLEARED, Action.ASK_FOR_START, PARKED),
    Rule({PARKED}, Sign.CLEARED, Action.NONE, READY),
    Rule({READY}, Sign.FLIGHT_DUE, Action.SET_OUT),
    Rule({TURNAROUND, PARKED, DOWN}, Sign.OVERDUE, Action.GIVE_UP_FLIGHTS),
    Rule({READY}, Sign.MISSED_TAKE_OFF, Action.STAY_DOWN),
)
WHILE_COMMANDED = (
    Rule({READY}, Sign.LEFT_OUT, Action.CALL_ROUND),
    Rule({FLYING}, Sign.NO_ROUTE, Action.GO_HOME),
    Rule({FLYING, LANDING}, Sign.UNANSWERED, Action.SKIP_POINT),
    # Clear air.
    Rule({READY, FLYING}, Sign.BARRED, Action.GO_ROUND),
    Rule({HOLDING}, Sign.BARRED, Action.HOLD),
    Rule({LANDING, LOW}, Sign.BARRED, Action.GO_HOME),
    Rule({DIVERTING, FORCED}, Sign.BARRED, Action.DIVERT),
    Rule({HOLDING}, Sign.IN_THE_WAY, Action.HOLD),
    Rule({LOW}, Sign.IN_THE_WAY, Action.GO_HOME),
    # The operator's word.
    Rule({FLYING, LANDING}, Sign.PAUSED, Action.HOLD, HOLDING),
    Rule({HOLDING}, Sign.RESUMED, Action.GO_ON, FLYING),
    Rule({FLYING}, Sign.RECALLED, Action.GO_HOME),
    Rule({FLYING, HOLDING}, Sign.REFUSED, Action.GO_HOME, LOW),
    Rule(IN_THE_AIR, Sign.OTHER_WIND, Action.REPORT_WIND),
    # The schedule. A landing goes on however late it is, down to the wait to feel the ground.
    Rule({LANDING}, Sign.CLIMBING_AGAIN, Action.NONE, FLYING),
    Rule({FLYING}, Sign.DESCENDING, Action.NONE, LANDING),
    Rule({READY, FLYING, LOW}, Sign.LATE, Action.RETIME),
    Rule({HOLDING}, Sign.LATE, Action.HOLD),
    # Home.
    Rule({FLYING}, Sign.SHORT_FOR_WORK, Action.SHED_WORK),
    Rule({FLYING}, Sign.SHORT_FOR_HOME, Action.NONE, LOW),
    Rule({HOLDING}, Sign.SHORT_FOR_HOME, Action.HOLD),
    Rule({HOLDING}, Sign.HOLD_OVER, Action.NONE, LOW),
    Rule({LANDING, LOW, DIVERTING}, Sign.OUT_OF_REACH, Action.DIVERT, DIVERTING),
    Rule({DIVERTING}, Sign.OUT_OF_REACH, Action.NONE, FORCED),
    # An explorer and its policy.
    Rule({READY, FLYING}, Sign.POLICY_SILENT, Action.ASK_AGAIN),
    Rule({FLYING}, Sign.AT_POINT, Action.ASK_AT_POINT),
    Rule({READY, FLYING}, Sign.HAS_NEWS, Action.ASK_THE_WAY),
)

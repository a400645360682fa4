"""Which node takes which message. ROS and the in-memory simulator are both wired from this."""

from uav_planner.model.messages import (
    Adopted,
    AnchorOffer,
    AnchorRequest,
    Answer,
    Decision,
    Learned,
    Notice,
    Observed,
    Order,
    Question,
    Receipt,
    RevealedPoint,
    Sensed,
    SetClock,
    Solved,
    SolveRequest,
    Standing,
    TaskBegun,
    TaskResult,
    Telemetry,
)
from uav_planner.team.wire import Briefing, Command, Heartbeat, Update, Watch

INPUTS: dict[str, frozenset[type]] = {
    "mission_planner": frozenset({SolveRequest}),
    "replanner": frozenset(
        {Heartbeat, Update, Command, Watch, Telemetry, Observed, AnchorOffer, Answer, Solved}
    ),
    "online_search": frozenset({Question, RevealedPoint, Learned}),
    "vehicle": frozenset({Sensed, Learned, SetClock, AnchorRequest, Order, Decision, TaskResult}),
}
OUTPUTS: dict[str, frozenset[type]] = {
    "mission_planner": frozenset({Solved}),
    "replanner": frozenset(
        {
            Heartbeat,
            Update,
            Briefing,
            Learned,
            SetClock,
            AnchorRequest,
            Order,
            SolveRequest,
            Adopted,
            Notice,
            Standing,
            Receipt,
        }
    ),
    "online_search": frozenset({Decision}),
    "vehicle": frozenset({Telemetry, Observed, AnchorOffer, Answer, Question, TaskBegun}),
}

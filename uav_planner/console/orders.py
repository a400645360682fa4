"""An operator's command on its way to the team, and who is known to have it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from uav_planner.model.facts import RECALL, Facts
from uav_planner.model.messages import Receipt
from uav_planner.team.wire import Command

# In ms: between repeats; until a vehicle has failed to answer; and until one should have heard from another.
RESEND, PATIENCE, SPREADING = 300, 3_000, 1_500
_NOBODY = "no vehicle is in range of the console"


@dataclass
class Order:
    """A pause or a recall is given again, through each vehicle that lacks it. No other command is."""

    number: int
    title: str
    facts: Facts
    time: int | None  # of the mission
    wanted_via: int | None = None
    is_taken: bool | None = None  # None until it is known
    answer: str = "sent"
    marks: set[int] = field(default_factory=set)
    holders: set[int] = field(default_factory=set)
    tried: dict[int, int] = field(default_factory=dict)  # when, by vehicle
    command: Command | None = None  # that is being repeated
    sent_at: int = -RESEND
    answered_at: int = 0
    is_insistent: bool = False

    def __post_init__(self) -> None:
        self.is_insistent = self.facts in (Facts(pauses=(1,)), Facts(commands=(RECALL,)))

    def take(self, receipt: Receipt, now: int) -> None:
        if self.command and receipt.counter == self.command.seal.counter:
            self.holders |= {self.command.via} if receipt.taken or receipt.mark else set()
            self.marks |= {receipt.mark} - {0}
            self.is_taken, self.answer, self.command, self.answered_at = (
                receipt.taken,
                receipt.text,
                None,
                now,
            )
            self.is_insistent = self.is_insistent and bool(self.marks)

    def give_up(self, names: Sequence[str], now: int) -> None:
        if self.command and now - self.tried[self.command.via] > PATIENCE and self.is_taken is None:
            self.answer = f"no answer from {names[self.command.via]}, so it may not be taken"
            self.is_taken = None if self.is_insistent else False
        if self.command and now - self.tried[self.command.via] > PATIENCE:
            self.command = None

    def next_via(self, in_range: Mapping[int, int], now: int) -> int | None:
        """`in_range` has the vehicles that hear the console, the best first."""
        if self.command or (self.is_taken is not None and not self.is_insistent):
            return None
        if self.is_taken is not None and now - self.answered_at < SPREADING:
            return None
        free = [
            one
            for one in in_range
            if one not in self.holders and (self.tried or self.wanted_via in (None, one))
        ]
        if not free and self.is_taken is None:
            cause = _NOBODY if self.wanted_via is None else "that vehicle is not in range of the console"
            self.answer = f"not taken yet: {cause}" if self.is_insistent else f"not taken: {cause}"
            self.is_taken = None if self.is_insistent else False
        return min(free, key=lambda one: self.tried.get(one, -1), default=None)

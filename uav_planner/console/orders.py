"""An operator's command on its way to the team, and who is known to have it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from uav_planner.model.facts import PAUSE, RECALL, START, Facts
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
    given_at: int  # by the console's own clock
    wanted_via: int | None = None
    is_taken: bool | None = None  # None until it is known
    answer: str = "sent"
    marks: set[int] = field(default_factory=set)
    holders: set[int] = field(default_factory=set)
    tried: dict[int, int] = field(default_factory=dict)  # when, by vehicle
    vias: dict[int, int] = field(default_factory=dict)  # by counter, as a receipt may come late
    command: Command | None = None  # that is being repeated
    sent_at: int = -RESEND
    answered_at: int = 0
    is_insistent: bool = False
    is_dropped: bool = False  # it is not sent again, whatever has become of it

    def __post_init__(self) -> None:
        self.is_insistent = self.facts in (PAUSE, Facts(commands=(RECALL,)))

    @property
    def recalls(self) -> bool:
        return RECALL in self.facts.commands

    def would_undo(self, later: Facts) -> bool:
        """Whether, arriving late, it would work against that command."""
        if START in self.facts.commands and (later.paused or RECALL in later.commands):
            return True
        return bool(self.facts.pauses and (later.pauses or RECALL in later.commands))

    def drop(self, why: str) -> None:
        self.command, self.is_insistent, self.is_dropped = None, False, True
        if self.is_taken is None:
            self.is_taken = None if self.vias else False
            self.answer = f"{why}, so it may or may not be taken" if self.vias else f"not taken: {why}"

    def send(self, command: Command, now: int) -> None:
        self.command, self.tried[command.via], self.vias[command.seal.counter] = command, now, command.via

    def take(self, receipt: Receipt, now: int) -> None:
        if (via := self.vias.pop(receipt.counter, None)) is None:
            return
        self.holders |= {via} if receipt.taken or receipt.mark else set()
        self.marks |= {receipt.mark} - {0}
        self.is_taken, self.answer, self.answered_at = receipt.taken, receipt.text, now
        self.command = self.command if self.command and self.command.seal.counter in self.vias else None
        self.is_insistent = self.is_insistent and bool(self.marks or receipt.taken)

    def give_up(self, names: Sequence[str], now: int) -> None:
        if not self.command or now - self.tried[self.command.via] <= PATIENCE:
            return
        silence, self.command = f"no answer from {names[self.command.via]}", None
        if not self.is_insistent:
            self.drop(silence)
        elif self.is_taken is None:
            self.answer = f"{silence}, so it may not be taken yet"

    def next_via(self, in_range: Mapping[int, int], now: int) -> int | None:
        """`in_range` has the vehicles that hear the console, the best first."""
        if self.command or self.is_dropped or (self.is_taken is not None and not self.is_insistent):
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

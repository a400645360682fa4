"""Seals what a vehicle sends, and admits only what is sound, authentic and new.

With a team key, a sender's nonce is trusted once one of its messages echoes the receiver's own
nonce. That proves it was sent during this flight, with no clock, so a recording of an earlier one
is of no use.
"""

import hmac
from collections import Counter, deque
from dataclasses import dataclass, field, replace
from typing import TypeVar

from uav_planner.model.codec import encode
from uav_planner.model.facts import Facts
from uav_planner.model.mission import Mission
from uav_planner.team.sanity import Sanity
from uav_planner.team.timing import LISTEN, TIMEOUT
from uav_planner.team.wire import PROTOCOL, Briefing, Command, Heartbeat, Seal, TeamMessage, Update, Watch

Message = TypeVar("Message", Heartbeat, Update, Command, Watch, Briefing)
OPERATOR = 65_535
_WINDOW = 1024  # by how many messages one may be overtaken
_ECHO_EVERY = 5  # heartbeats
# An id is taken to be in use twice when a second nonce is heard under it for this long.
_TWIN_SPAN = 2 * LISTEN
_MOST_NONCES, _MOST_CONSOLES = 4096, 4


def mission_mark(mission: Mission) -> int:
    return int(mission.digest[:16], 16)


def sealed(message: Message, seal: Seal, key: bytes) -> Message:
    message = replace(message, seal=seal._replace(tag="") if seal.tag else seal)
    if not key:
        return message
    tag = hmac.digest(key, type(message).__name__.encode() + encode(message), "sha256")[:12].hex()
    return replace(message, seal=seal._replace(tag=tag))


def command_for(
    mission: Mission, via: int, facts: Facts, numbers: tuple[int, int, int], key: bytes
) -> Command:
    """`numbers` are the operator's nonce and counter, and the nonce that the vehicle was heard to have."""
    nonce, counter, theirs = numbers
    return sealed(
        Command(via, facts), Seal(PROTOCOL, mission_mark(mission), OPERATOR, nonce, counter, (theirs,)), key
    )


@dataclass
class _Peer:
    """One run of one sender."""

    first_heard: int
    last_heard: int
    trusted: bool
    newest: int = 0
    seen: int = 0  # a bit for each counter up to the newest

    def is_new(self, counter: int) -> bool:
        if counter > self.newest:
            self.seen = (self.seen << min(counter - self.newest, _WINDOW) | 1) % (1 << _WINDOW)
            self.newest = counter
            return True
        age = self.newest - counter
        if age >= _WINDOW or self.seen >> age & 1:
            return False
        self.seen |= 1 << age
        return True


@dataclass
class _Doubt:
    text: str = ""
    until: int = 0


@dataclass(frozen=True)
class Identity:
    vehicle: int
    incarnation: int  # higher at each start of the software
    salt: int  # 32 random bits
    key: bytes = field(default=b"", repr=False)

    @property
    def nonce(self) -> int:
        return self.incarnation << 32 | self.salt


class Gate:
    def __init__(self, mission: Mission, identity: Identity) -> None:
        self._ids = [vehicle.id for vehicle in mission.vehicles]
        self._mark, self._identity = mission_mark(mission), identity
        self.sanity = Sanity(mission)
        self.dropped: Counter[str] = Counter()
        self.has_twin = False  # another vehicle bears this one's id
        self._counter = self._heartbeats = 0
        self._peers: dict[tuple[int, int], _Peer] = {}
        self._latest = [identity.nonce * (index == identity.vehicle) for index in range(len(self._ids))]
        self._consoles: deque[int] = deque(maxlen=_MOST_CONSOLES)  # their nonces, which it echoes too
        self._doubt = _Doubt()

    def refusal(self, now: int) -> str:
        """Why the vehicle should not take off, in view of what it has lately heard."""
        if self.has_twin:
            return f"another vehicle also has the id {self._ids[self._identity.vehicle]}"
        return self._doubt.text if now < self._doubt.until else ""

    @property
    def knows_anyone(self) -> bool:
        """Whether it has had a sound and authentic message."""
        return bool(self._peers)

    def hears_own_id(self, now: int) -> bool:
        me = self._identity.vehicle
        return any(
            sender == me and now - peer.last_heard < _TWIN_SPAN // 2
            for (sender, _), peer in self._peers.items()
        )

    def has_newcomer(self, now: int) -> bool:
        return any(not peer.trusted and now - peer.first_heard < TIMEOUT for peer in self._peers.values())

    def seal(self, message: Message) -> Message:
        self._counter += 1
        self._heartbeats += isinstance(message, Heartbeat)
        is_due = isinstance(message, Heartbeat) and self._heartbeats % _ECHO_EVERY == 1
        echo = self._identity.key and (is_due or isinstance(message, Watch | Command))
        identity = self._identity
        seal = Seal(
            PROTOCOL,
            self._mark,
            identity.vehicle,
            identity.nonce,
            self._counter,
            (*self._latest, *self._consoles) if echo else (),
        )
        return sealed(message, seal, identity.key)

    def _drop(self, cause: str, now: int = 0, doubt: str = "") -> bool:
        self.dropped[cause] += 1
        if doubt:
            self._doubt = _Doubt(doubt, now + TIMEOUT)
        return False

    def admits(self, message: TeamMessage, now: int) -> bool:
        seal, key = message.seal, self._identity.key
        if seal.nonce == self._identity.nonce and seal.sender == self._identity.vehicle:
            return False  # its own
        if key and not hmac.compare_digest(sealed(message, seal, key).seal.tag.encode(), seal.tag.encode()):  # type: ignore[type-var]
            return self._drop("not authentic")
        from_vehicle = not isinstance(message, Command | Watch)
        if seal.protocol != PROTOCOL or seal.mission != self._mark:
            what = (
                f"speaks protocol {seal.protocol}, not {PROTOCOL}"
                if seal.protocol != PROTOCOL
                else "has a different mission"
            )
            is_beat = isinstance(message, Heartbeat) and seal.protocol > 0
            return self._drop("foreign", now, f"a vehicle in range {what}" if is_beat else "")
        if (from_vehicle and not 0 <= seal.sender < len(self._ids)) or not self.sanity.is_sound(message):
            return self._drop("malformed or oversized")
        peer = self._peer(seal, now)
        if from_vehicle:
            self._note_nonces(seal)
        elif isinstance(message, Watch) and seal.nonce not in self._consoles:
            self._consoles.append(seal.nonce)
            self._heartbeats = 0  # so that the next one bears the echo
        peer.trusted = peer.trusted or self._identity.nonce in seal.echoes
        if not peer.is_new(seal.counter):
            return self._drop("stale")
        peer.last_heard = now
        if from_vehicle and not self._is_sole_bearer(seal, peer, now):
            return self._drop("stale")
        return peer.trusted or self._drop("not shown to be new")

    def _peer(self, seal: Seal, now: int) -> _Peer:
        if (peer := self._peers.get((seal.sender, seal.nonce))) is None:
            if len(self._peers) >= _MOST_NONCES:
                del self._peers[min(self._peers, key=lambda name: self._peers[name].last_heard)]
            peer = self._peers[seal.sender, seal.nonce] = _Peer(now, now, trusted=not self._identity.key)
        return peer

    def _note_nonces(self, seal: Seal) -> None:
        # Second-hand nonces are echoed too, or a ring of one-way links would never trust itself.
        echoes = enumerate(seal.echoes[: len(self._ids)]) if self._identity.key else ()
        for vehicle, nonce in ((seal.sender, seal.nonce), *echoes):
            if nonce > self._latest[vehicle] and vehicle != self._identity.vehicle:
                self._latest[vehicle] = nonce

    def _is_sole_bearer(self, seal: Seal, peer: _Peer, now: int) -> bool:
        """False for a run that has been superseded. If it goes on speaking, it is another vehicle."""
        if seal.nonce == self._latest[seal.sender]:
            return True
        is_own_id = seal.sender == self._identity.vehicle
        rival = peer if is_own_id else self._peers.get((seal.sender, self._latest[seal.sender]))
        if rival and now - rival.first_heard > _TWIN_SPAN:
            # What is not shown to be new may be a recording, and keeps it down only while it lasts.
            self.has_twin = self.has_twin or (is_own_id and peer.trusted)
            self._doubt = _Doubt(f"two vehicles have the id {self._ids[seal.sender]}", now + TIMEOUT)
        return False

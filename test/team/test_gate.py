"""Members wired straight to each other, with no aircraft, to see what each lets in."""

import random
from collections import defaultdict
from dataclasses import replace

import pytest

from support.missions import route, scattered, team
from uav_planner.api import load_mission
from uav_planner.formats.results.journal import counted_incarnation, line_of, records_in
from uav_planner.model.facts import RECALL, START, Facts
from uav_planner.model.geometry import Point, Zone
from uav_planner.model.messages import AnchorRequest, Observed, Solved, Telemetry, Tick
from uav_planner.team.gate import Identity, command_for
from uav_planner.team.member import Member, Options
from uav_planner.team.wire import Entry, Heartbeat, Holdings, Record, Request, Status, Update

MISSION = load_mission(route(team(2), scattered(3)))
KEY = b"the key of this team"
RECALLED = Facts(commands=(RECALL,))


class Room:
    def __init__(self, *members):
        self.members, self.now, self.aired, self.asked = list(members), 0, [], set()
        self.clock, self.journals = None, defaultdict(list)

    def tell(self, member, event):
        for message in member.handle(event, self.now):
            if isinstance(message, AnchorRequest):
                self.asked.add(self.members.index(member))
            elif isinstance(message, Record):
                self.journals[self.members.index(member)].append(message)
            elif isinstance(message, Heartbeat | Update):
                self.aired.append(message)
                for other in self.members:
                    self.tell(other, message)

    def wait(self, seconds):
        for _ in range(5 * seconds):
            self.now += 200
            for member in self.members:
                for event in (Solved(), Telemetry(self.clock, Point(0, 0), 0, False, 10**6, True), Tick()):
                    self.tell(member, event)
        return self


def member(index, incarnation=1, mission=MISSION, key=b"", salt=0, autostart=False, journal=()):
    return Member(mission, Identity(index, incarnation, salt, key), Options(autostart=autostart), journal)


def commands_of(one):
    return one.ledger.knowledge.changes.commands


def test_a_team_waits_for_the_operators_start_through_any_one_vehicle():
    room = Room(member(0), member(1)).wait(30)
    assert room.members[0].standing.members == ("uav1", "uav2") and not room.asked
    room.tell(room.members[1], Request(Facts(commands=(START,))))
    assert room.wait(1).asked == {0, 1}


def started_team():
    room = Room(member(0), member(1)).wait(2)
    room.tell(room.members[0], Request(Facts(commands=(START,))))
    room.wait(1).clock = 5000
    return room


def test_a_vehicle_that_is_launched_again_needs_a_start_of_its_own():
    room = started_team()
    room.members[1], room.journals[1] = member(1, incarnation=2), []
    for incarnation in (3, 4):  # nor does the journal of this launch pass for a start
        room.asked.clear()
        room.wait(30)
        assert 1 not in room.asked and commands_of(room.members[1]) == (START,)
        assert (
            room.members[0].standing.members == ("uav1",)
            and "start of its own" in room.members[1].standing.refusal
        )
        room.members[1] = member(1, incarnation, journal=room.journals[1])
    room.wait(2).tell(room.members[1], Request(Facts(commands=(START,))))
    assert 1 in room.wait(10).asked and not room.members[1].standing.refusal


def test_a_replanner_that_restarts_from_its_journal_is_still_started():
    room = started_team()
    room.members[1] = member(1, incarnation=2, journal=room.journals[1])
    room.asked.clear()
    assert 1 in room.wait(10).asked and not room.members[1].standing.refusal


def test_a_different_mission_is_refused_before_take_off():
    other = load_mission(route(team(2), scattered(4)))
    room = Room(member(0, autostart=True), member(1, mission=other, autostart=True)).wait(40)
    assert not room.asked and all("different mission" in one.standing.refusal for one in room.members)


def test_a_different_protocol_is_refused_before_take_off():
    theirs, room = Room(member(1)).wait(3).aired[-1], Room(member(0, autostart=True))
    for _ in range(40):
        room.tell(room.members[0], replace(theirs, seal=theirs.seal._replace(protocol=1)))
        room.wait(1)
    assert not room.asked and "protocol 1" in room.members[0].standing.refusal


@pytest.mark.parametrize("head_start", [0, 5])
def test_a_duplicate_id_is_refused_before_take_off(head_start):
    room = Room(member(0), member(1)).wait(head_start)
    room.members.append(member(1, incarnation=1 + head_start, salt=7))
    room.wait(8).tell(room.members[0], Request(Facts(commands=(START,))))
    assert not room.wait(30).asked and all("the id uav2" in one.standing.refusal for one in room.members)


def test_a_restart_is_not_taken_for_a_duplicate():
    room = Room(member(0), member(1)).wait(5)
    room.members[1] = member(1, incarnation=2)
    assert [(one.standing.members, one.standing.refusal) for one in room.wait(5).members] == [
        (("uav1", "uav2"), "")
    ] * 2


def test_malformed_oversized_and_stale_messages_are_dropped_and_counted():
    room = Room(member(0), member(1)).wait(3)
    beat = next(one for one in reversed(room.aired) if isinstance(one, Heartbeat) and one.origin == 1)
    bad = [
        replace(beat, beats=(1,)),
        replace(beat, origin=9),
        replace(beat, holdings=Holdings((5,), (1,), (1,))),
        Update(statuses=(Status(7, 1, 1),)),
        Update(entries=(Entry(1, 1, 0, Facts(obstacles=(Zone((Point(0, 0), Point(1, 1))),))),)),
        Update(entries=(Entry(1, 1, 0, Facts(finished=("x" * 2000,))),)),
        Update(entries=(Entry(1, 1, 0, RECALLED),) * 1000),
    ]
    for counter, message in enumerate(bad, 10_000):
        room.tell(room.members[0], replace(message, seal=beat.seal._replace(counter=counter)))
    room.tell(room.members[0], beat)
    assert room.members[0].gate.dropped == {"malformed or oversized": len(bad), "stale": 1}
    assert not commands_of(room.members[0]) and room.wait(3).members[0].standing.members == ("uav1", "uav2")


def test_with_a_key_only_authentic_commands_count():
    room = Room(member(0, key=KEY), member(1, key=KEY)).wait(5)
    first, numbers = room.members[0], (1, 1, room.members[0].identity.nonce)
    tampered = replace(command_for(MISSION, 0, Facts(pauses=(1,)), numbers, KEY), facts=RECALLED)
    for attempt in (
        command_for(MISSION, 0, RECALLED, numbers, b""),
        command_for(MISSION, 0, RECALLED, numbers, b"another key"),
        tampered,
        Request(RECALLED),
    ):
        room.tell(first, attempt)
    assert first.gate.dropped["not authentic"] == 4 and not commands_of(first)
    room.tell(first, command_for(MISSION, 0, RECALLED, numbers, KEY))
    assert [commands_of(one) for one in room.wait(1).members] == [(RECALL,)] * 2


def test_with_a_key_a_recording_of_an_earlier_flight_does_nothing():
    earlier = Room(member(0, key=KEY), member(1, key=KEY)).wait(5)
    command = command_for(MISSION, 0, RECALLED, (1, 1, earlier.members[0].identity.nonce), KEY)
    earlier.tell(earlier.members[0], command)
    assert commands_of(earlier.wait(3).members[1])
    today = Room(member(0, 2, key=KEY), member(1, 2, key=KEY))
    for message in (*earlier.aired, command):
        for one in today.members:
            today.tell(one, message)
    assert not any(map(commands_of, today.wait(5).members)) and today.members[0].standing.members == (
        "uav1",
        "uav2",
    )


def test_a_journal_cut_at_any_byte_gives_back_every_whole_record():
    writer = member(0)
    records = [
        one
        for task in ("t1", "t2", "t3")
        for one in writer.handle(Observed(Facts(finished=(task,))), 0)
        if isinstance(one, Record)
    ]
    lines = [line_of(record) for record in records]
    data = b"".join(lines)
    for cut in range(len(data) + 1):
        whole = [record for index, record in enumerate(records) if len(b"".join(lines[: index + 1])) <= cut]
        assert records_in(data[:cut] + lines[0]) == [*whole, records[0]]
    flipped = bytearray(data)
    flipped[-random.Random(0).randint(2, 20)] ^= 1
    recovered = Member(MISSION, Identity(0, 2, 0), Options(), records_in(bytes(flipped)))
    assert recovered.ledger.knowledge.facts.finished == ("t1", "t2")


def test_with_a_key_a_recording_of_its_own_heartbeats_grounds_a_vehicle_only_while_it_plays():
    earlier, today = Room(member(0, key=KEY)).wait(20), Room(member(0, 2, key=KEY)).wait(2)
    for message in earlier.aired[::4]:
        today.tell(today.members[0], message)
        today.wait(1)
    assert today.members[0].standing.refusal and not today.wait(4).members[0].standing.refusal


def test_incarnations_rise_even_when_the_clock_goes_back(tmp_path):
    assert [counted_incarnation(tmp_path / "count", clock) for clock in (500, 20, 900)] == [500, 501, 900]

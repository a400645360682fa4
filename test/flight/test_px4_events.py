import json
import lzma
import struct

from uav_planner.flight.px4.events import Events, event_id

MODES = {"type": "modes_t"}
WORDING = {
    "enums": {
        "modes_t": {"type": "uint32_t"},
        "act_t": {"type": "uint8_t", "entries": {"2": {"description": "Hold"}}},
    },
    "event_groups": {
        "default": {
            "events": {
                "1": {
                    "name": "a",
                    "message": "{1} after {2:.1m}",
                    "arguments": [{"type": "px4::act_t"}, {"type": "float"}],
                }
            }
        },
        "arming_check": {
            "events": {
                "2": {"name": "b", "message": "", "type": "summary"},
                "3": {"name": "c", "message": "No compass", "arguments": [MODES]},
            }
        },
    },
}


def events_after(*sent):
    events = Events()
    events.learn(lzma.compress(json.dumps({"components": {"1": WORDING}}).encode()))
    for number, arguments in sent:
        events.take_event({"id": 1 << 24 | number, "log_levels": 3, "arguments": list(arguments)})
    return events


def test_an_event_is_numbered_as_px4_does():
    assert event_id("navigator_mis_geofence_violation") == 1 << 24 | 2831661


def test_an_event_is_worded_with_its_arguments():
    assert events_after((1, struct.pack("<Bf", 2, 12.34))).texts[0][1] == "Hold after 12.3 m"


def test_only_the_latest_checks_that_bar_a_mission_are_reasons_and_each_is_said_once():
    report = [(2, b""), (3, b"\x08"), (3, b"\x01")]
    events = events_after(*report, *report)
    assert events.reasons == ("No compass",) and len(events.texts) == 1
    assert not events_after(*report, (2, b"")).reasons


def test_damaged_wording_leaves_the_status_texts():
    events = Events()
    events.learn(b"no archive")
    events.take_text({"severity": 2, "text": "Low battery\t"})
    assert events.texts[0][1] == "Low battery"

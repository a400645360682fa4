"""A small MAVLink peer on loopback that behaves as PX4 was seen to, quirks and all."""

import math
import socket
import struct
import threading
import time

from pymavlink.dialects.v20 import common as mav
from pyproj import Proj
from shapely import contains_xy, geometry

from uav_planner.flight.px4.events import event_id

AUTO = 4 << 16
HOLD, MISSION, POSITION_CONTROL = AUTO | 3 << 24, AUTO | 4 << 24, 3 << 16
_HEALTHY = mav.MAV_SYS_STATUS_SENSOR_GPS | mav.MAV_SYS_STATUS_SENSOR_3D_GYRO | mav.MAV_SYS_STATUS_PREARM_CHECK
_SYSTEM = 3
_PARAMETERS = {
    "MPC_XY_VEL_MAX": 30.0,
    "MPC_Z_V_AUTO_UP": 3.0,
    "MPC_Z_V_AUTO_DN": 1.5,
    "MPC_Z_VEL_MAX_UP": 3.0,
    "MPC_Z_VEL_MAX_DN": 1.5,
    "RTL_RETURN_ALT": 60.0,
    "NAV_RCL_ACT": 2,
    "COM_RCL_EXCEPT": 0,
    "COM_RC_IN_MODE": 3,
    "NAV_DLL_ACT": 0,
}
_FENCE_POINTS, _INCLUSIONS = 64, (5001, 5003)


def free_port():
    with socket.socket(socket.AF_INET, socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Px4Peer:
    def __init__(self, origin, start, speedup, sticks=False):
        self.port, self._speedup, self._sticks = free_port(), speedup, sticks
        self._plane = Proj(proj="ortho", lat_0=origin["lat"], lon_0=origin["lon"], ellps="WGS84")
        self._ground = origin["alt"]
        self._socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.bind(("127.0.0.1", 0))
        self._socket.settimeout(0.005)
        self._mav = mav.MAVLink(self, _SYSTEM, 1)
        self._mav.robust_parsing = True
        self.time, self.position, self.track = 0.0, [*start, 0.0], []
        self.mode, self.armed, self.airborne, self.is_mute, self.drain = HOLD, False, False, False, 0.02
        self.items, self.fence, self.commands = [], [], []
        self.error, self.touchdown = (0, 0), 0  # of its position, and seconds to be sure of the ground
        self.refused = set()  # the kinds of upload for which it has no room
        self.version, self.parameters, self.other_battery = (1, 15), dict(_PARAMETERS), None
        self.reports_battery = True
        self.is_starved = self.refuses_all = False  # of its landed state; and missions
        self.acted = []  # the commands of a mission that are no flight
        self._current, self._speed, self._charge = 0, 5.0, 100.0
        self._armed_at = self._uploaded_at = self._reported_at = -99.0
        self._reached_at, self._upload, self._is_valid = None, None, False
        self._is_in_breach, self._known = False, (None, [])
        self._stop = threading.Event()
        self._thread = threading.Thread(target=self._run)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join()
        self._socket.close()

    def write(self, data):
        if not self.is_mute:
            self._socket.sendto(data, ("127.0.0.1", self.port))

    @property
    def _is_armable(self):
        return self.time > 8

    def add_fence(self, corners, command=mav.MAV_CMD_NAV_FENCE_POLYGON_VERTEX_INCLUSION):
        """As an operator would, from a ground station."""
        fence = list(self.fence)
        for number, corner in enumerate(corners):
            longitude, latitude = (round(angle * 1e7) for angle in self._plane(*corner, inverse=True))
            vertex = (
                command,
                0,
                0,
                len(corners),
                0,
                0,
                0,
                latitude,
                longitude,
                0,
            )
            fence.append(
                mav.MAVLink_mission_item_int_message(
                    0, 0, number, mav.MAV_FRAME_GLOBAL_INT, *vertex, mav.MAV_MISSION_TYPE_FENCE
                )
            )
        self.fence = fence

    def place_of(self, item):
        return self._plane(item.y / 1e7, item.x / 1e7)

    def _run(self):
        started = time.monotonic()
        while not self._stop.is_set():
            try:
                messages = self._mav.parse_buffer(self._socket.recv(4096)) or ()
            except (TimeoutError, ConnectionRefusedError):
                messages = ()
            for message in messages:
                # PX4 does not take target system 0 to mean everyone.
                if not self.is_mute and getattr(message, "target_system", None) == _SYSTEM:
                    getattr(self, f"_on_{message.get_type().lower()}", lambda _: None)(message)
            while self.time < (time.monotonic() - started) * self._speedup:
                self._fly(0.05)
            if self.time - self._reported_at >= 0.1:
                self._reported_at = self.time
                self._report()

    def _report(self):
        east, north = self.position[0] + self.error[0], self.position[1] + self.error[1]
        send, (longitude, latitude) = self._mav, self._plane(east, north, inverse=True)
        place = round(latitude * 1e7), round(longitude * 1e7), round((self._ground + self.position[2]) * 1000)
        send.heartbeat_send(
            mav.MAV_TYPE_QUADROTOR,
            mav.MAV_AUTOPILOT_PX4,
            1 | 128 * self.armed,
            self.mode,
            mav.MAV_STATE_ACTIVE,
        )
        send.global_position_int_send(
            round(self.time * 1000), *place, round(self.position[2] * 1000), 0, 0, 0, 0
        )
        if not self.is_starved:
            send.extended_sys_state_send(
                0, mav.MAV_LANDED_STATE_IN_AIR if self.airborne else mav.MAV_LANDED_STATE_ON_GROUND
            )
        if self.other_battery is not None:
            send.battery_status_send(1, 0, 0, 2000, [4000] * 10, 0, 0, 0, self.other_battery)
        send.sys_status_send(
            _HEALTHY,
            _HEALTHY,
            _HEALTHY * self._is_armable,
            0,
            16000,
            0,
            round(self._charge),
            0,
            0,
            0,
            0,
            0,
            0,
        )
        if self.reports_battery:
            send.battery_status_send(0, 0, 0, 2000, [4000] * 4 + [65535] * 6, 0, 0, 0, round(self._charge))
        send.home_position_send(*place, 0, 0, 0, [1, 0, 0, 0], 0, 0, 0)
        send.mission_current_send(self._current)

    def _on_command_long(self, message):
        accepted = True
        if message.command == mav.MAV_CMD_COMPONENT_ARM_DISARM:
            accepted = self._is_armable and not self.airborne
            if accepted:
                self._sticks = self._sticks and not self.armed  # one take-off, until it is disarmed
                self.armed, self._armed_at = bool(message.param1), self.time
        elif message.command == mav.MAV_CMD_DO_SET_MODE:
            is_mission = int(message.param3) << 24 | AUTO == MISSION
            accepted = self.time - self._uploaded_at > 0.5 and (
                self._is_valid or not (is_mission and self.airborne)
            )
            self.mode = int(message.param2) << 16 | int(message.param3) << 24 if accepted else self.mode
        elif message.command == mav.MAV_CMD_NAV_LAND:
            self.mode = AUTO | 6 << 24
        elif message.command == mav.MAV_CMD_DO_CHANGE_SPEED:
            self._speed = message.param2 if self.armed else self._speed  # accepted either way
        elif (
            message.command == mav.MAV_CMD_REQUEST_MESSAGE
            and message.param1 == mav.MAVLINK_MSG_ID_AUTOPILOT_VERSION
        ):
            self._mav.autopilot_version_send(
                mav.MAV_PROTOCOL_CAPABILITY_MISSION_INT,
                self.version[0] << 24 | self.version[1] << 16,
                0,
                0,
                0,
                [0] * 8,
                [0] * 8,
                [0] * 8,
                0,
                0,
                1,
            )
        if message.command not in (mav.MAV_CMD_REQUEST_MESSAGE, mav.MAV_CMD_SET_MESSAGE_INTERVAL):
            self.commands.append((self.time, message.command))
        result = mav.MAV_RESULT_ACCEPTED if accepted else mav.MAV_RESULT_TEMPORARILY_REJECTED
        self._mav.command_ack_send(
            message.command, result, 0, 0, message.get_srcSystem(), message.get_srcComponent()
        )

    def _on_mission_count(self, message):
        self.commands.append((self.time, "upload"))
        is_fence = message.mission_type == mav.MAV_MISSION_TYPE_FENCE
        if message.mission_type in self.refused or message.count > (_FENCE_POINTS if is_fence else 500):
            sender = message.get_srcSystem(), message.get_srcComponent()
            self._mav.mission_ack_send(*sender, mav.MAV_MISSION_NO_SPACE, message.mission_type)
            return
        self._upload = message.count, []
        self._mav.mission_request_int_send(
            message.get_srcSystem(), message.get_srcComponent(), 0, message.mission_type
        )

    def _on_mission_item_int(self, item):
        (count, items), sender = self._upload, (item.get_srcSystem(), item.get_srcComponent())
        items += [item] * (item.seq == len(items))
        if len(items) < count:
            self._mav.mission_request_int_send(*sender, len(items), item.mission_type)
            return
        self._mav.mission_ack_send(*sender, mav.MAV_MISSION_ACCEPTED, item.mission_type)
        if item.mission_type == mav.MAV_MISSION_TYPE_FENCE:
            self.fence = items
            self._check_mission()
        elif [str(one) for one in items] != [str(one) for one in self.items]:
            # The old index carries over, and a far first waypoint is accepted and then not flown.
            self.items, self._uploaded_at, self._reached_at = items, self.time, None
            self._check_mission()

    def _shapes(self):
        items = list(self.fence)
        while items:
            is_circle = items[0].command > 5002
            count = 1 if is_circle else int(items[0].param1)
            corners, first, items = [self.place_of(one) for one in items[:count]], items[0], items[count:]
            shape = (
                geometry.Point(corners[0]).buffer(first.param1) if is_circle else geometry.Polygon(corners)
            )
            yield shape, first.command in _INCLUSIONS

    def _is_barred(self, place):
        if self._known[0] is not self.fence:
            self._known = self.fence, list(self._shapes())
        return any(contains_xy(shape, *place) != is_inclusion for shape, is_inclusion in self._known[1])

    def _check_mission(self):
        """All of it, flown or not."""
        places, fault = [self.place_of(one) for one in self.items if one.x], ""
        if places and math.dist(places[0], self.position[:2]) >= 900:
            fault = "navigator_mis_first_wp_too_far"
        elif any(map(self._is_barred, places)) or self.refuses_all:
            fault = "navigator_mis_geofence_violation"
        self._is_valid = not fault
        if fault:
            self.send_event(fault)
            self.mode = HOLD if self.airborne and self.mode == MISSION else self.mode

    def send_event(self, name):
        """With no ground station on the link, this is all that PX4 says."""
        event = mav.MAVLink_message(410, "EVENT")  # which pymavlink lacks
        payload = struct.pack("<IIHBBB40x", event_id(name), 0, 0, 0, 0, mav.MAV_SEVERITY_ERROR)
        self.write(event._pack(self._mav, 160, payload))

    def say(self, text):
        self._mav.statustext_send(mav.MAV_SEVERITY_CRITICAL, f"{text}\t".encode())

    def _on_mission_clear_all(self, message):
        self.fence = []
        self._mav.mission_ack_send(
            message.get_srcSystem(),
            message.get_srcComponent(),
            mav.MAV_MISSION_ACCEPTED,
            message.mission_type,
        )

    def _on_param_request_read(self, message):
        """A whole number is sent as its bytes, and an unknown name gets no answer."""
        if (value := self.parameters.get(message.param_id)) is not None:
            is_whole = isinstance(value, int)
            sent = struct.unpack("f", struct.pack("i", value))[0] if is_whole else value
            kind = mav.MAV_PARAM_TYPE_INT32 if is_whole else mav.MAV_PARAM_TYPE_REAL32
            self._mav.param_value_send(message.param_id.encode(), sent, kind, len(self.parameters), 0)

    def _on_param_set(self, message):
        self.commands.append((self.time, "set parameter"))

    def _on_mission_request_list(self, message):
        items = self.fence if message.mission_type == mav.MAV_MISSION_TYPE_FENCE else self.items
        self._mav.mission_count_send(
            message.get_srcSystem(), message.get_srcComponent(), len(items), message.mission_type
        )

    def _on_mission_request_int(self, message):
        item = self.fence[message.seq]
        item.target_system, item.target_component = message.get_srcSystem(), message.get_srcComponent()
        self._mav.send(item)

    def _on_mission_set_current(self, message):
        self.commands.append((self.time, "set current"))
        self._current, self._reached_at = message.seq, None

    def _fly(self, step):
        self.time += step
        self._charge = max(self._charge - self.drain * step * self.armed, 10)
        if self.armed and not self.airborne and self.time - self._armed_at > 10:
            self.armed = self._sticks = False
        if not (self.armed and self.mode == MISSION and self._is_valid and self._current < len(self.items)):
            return
        if self._sticks or self.time - self._armed_at < 2:
            return
        item, self.airborne = self.items[self._current], True
        if item.command == mav.MAV_CMD_DO_CHANGE_SPEED:
            self._speed, self._current = item.param2, self._current + 1
            return
        if item.frame == mav.MAV_FRAME_MISSION:
            self._reached_at = self._reached_at or self.time
            if item.command != mav.MAV_CMD_NAV_DELAY or self.time >= self._reached_at + item.param1:
                self.acted.append((item.command, item.param1, *self.position))
                self._current, self._reached_at = self._current + 1, None
            return
        assert item.frame == mav.MAV_FRAME_GLOBAL_RELATIVE_ALT_INT
        goal = [*self.place_of(item), item.z]
        level = math.dist(goal[:2], self.position[:2])
        share = min(self._speed * step / level, 1) if level else 1
        self.position[:2] = (
            here + share * (there - here) for here, there in zip(self.position[:2], goal[:2], strict=True)
        )
        if item.command != mav.MAV_CMD_NAV_LAND or share == 1:
            self.position[2] += min(max(goal[2] - self.position[2], -1.5 * step), 1.5 * step)
        self.track.append((self.time, *self.position))
        was_barred, self._is_in_breach = self._is_in_breach, self._is_barred(self.position[:2])
        if self._is_in_breach and not was_barred:
            self.send_event("check_gf_violation_custom_gf")
            self.mode = HOLD
        if math.dist(goal, self.position) < 0.1:
            self._reached_at = self._reached_at or self.time
            if item.command == mav.MAV_CMD_NAV_LAND:
                self.airborne = self.armed = self.time < self._reached_at + self.touchdown
            elif self.time >= self._reached_at + item.param1:
                self._current, self._reached_at = self._current + 1, None

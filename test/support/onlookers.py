"""Where simulated aircraft truly are, by the simulator's own word and not by the product's."""

import json
import subprocess
import threading
from collections import defaultdict

import numpy as np
from pymavlink import mavutil
from pymavlink.dialects.v20 import common as mav
from pyproj import Proj


class Onlooker:
    """`tracks` has rows of a time, x, y and z for each vehicle."""

    def __init__(self):
        self.tracks, self._stop = defaultdict(list), threading.Event()
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        self._stop.set()
        self._thread.join(3)

    def miss(self, place):
        """The nearest that any came to it, between its samples too."""
        gaps = []
        for track in (np.array(rows)[:, 1 : 1 + len(place)] - place for rows in self.tracks.values()):
            steps = np.diff(track, axis=0)
            shares = np.clip(-(track[:-1] * steps).sum(1) / np.maximum((steps**2).sum(1), 1e-9), 0, 1)
            gaps.append(np.linalg.norm(track[:-1] + shares[:, None] * steps, axis=1).min())
        return min(gaps)

    def least_separation(self):
        tracks, gaps = [np.array(rows) for rows in self.tracks.values()], [np.inf]
        for index, one in enumerate(tracks):
            for other in tracks[:index]:
                both = one[(one[:, 0] >= other[0, 0]) & (one[:, 0] <= other[-1, 0])]
                there = np.column_stack([np.interp(both[:, 0], other[:, 0], axis) for axis in other.T[1:]])
                gaps.append(np.linalg.norm(both[:, 1:] - there, axis=1).min())
        return min(gaps)


class SihOnlooker(Onlooker):
    """On each PX4's port for a ground station. It sends no heartbeat, and so is none."""

    def __init__(self, mission):
        super().__init__()
        self._names, origin = sorted(one["id"] for one in mission["vehicles"]), mission["origin"]
        self._plane = Proj(proj="ortho", lat_0=origin["lat"], lon_0=origin["lon"], ellps="WGS84")
        self._ground, self.commands, self.modes = origin["alt"], [], set()
        self.links = [
            mavutil.mavlink_connection(f"udpout:127.0.0.1:{18570 + index}", source_system=250)
            for index in range(len(self._names))
        ]

    def _take(self, name, message):
        if message.get_type() == "HIL_STATE_QUATERNION":
            place = self._plane(message.lon / 1e7, message.lat / 1e7)
            self.tracks[name].append((message._timestamp, *place, message.alt / 1000 - self._ground))
        elif message.get_type() == "COMMAND_LONG" and self.tracks[name]:
            self.commands.append((message.command, *self.tracks[name][-1][1:]))
        elif message.get_type() == "HEARTBEAT" and message.base_mode & mav.MAV_MODE_FLAG_SAFETY_ARMED:
            self.modes.add(message.custom_mode >> 24)

    def _ask(self, index, number, interval):
        self.links[index].mav.command_long_send(
            index + 1, 1, mav.MAV_CMD_SET_MESSAGE_INTERVAL, 0, number, interval, 0, 0, 0, 0, 0
        )

    def _watch(self):
        while not self._stop.wait(0.05):
            for index, (name, link) in enumerate(zip(self._names, self.links, strict=True)):
                while message := link.recv_msg():
                    self._take(name, message)
                    if message.get_type() in _UNWANTED:
                        self._ask(index, message.get_msgId(), -1)
                if not self.tracks.get(name):
                    self._ask(index, mav.MAVLINK_MSG_ID_HIL_STATE_QUATERNION, 200_000)


_UNWANTED = (
    "POSITION_TARGET_LOCAL_NED",
    "LOCAL_POSITION_NED",
    "GLOBAL_POSITION_INT",
    "ATTITUDE",
    "ATTITUDE_QUATERNION",
    "ATTITUDE_TARGET",
    "SERVO_OUTPUT_RAW",
)


class GazeboOnlooker(Onlooker):
    """In the partition that the environment names."""

    def __init__(self, mission):
        super().__init__()
        self._names = {one["id"] for one in mission["vehicles"]}
        topic = ["gz", "topic", "-e", "--json-output", "-t", "/world/mission/dynamic_pose/info"]
        self._echo = subprocess.Popen(topic, stdout=subprocess.PIPE, text=True)

    def __exit__(self, *_):
        self._echo.kill()
        super().__exit__()
        self._echo.communicate()

    def _watch(self):
        for line in self._echo.stdout:
            if line.endswith("}\n"):
                message = json.loads(line)
                stamp = message["header"]["stamp"]
                time = int(stamp.get("sec", 0)) + stamp.get("nsec", 0) / 1e9
                for pose in (one for one in message.get("pose", ()) if one["name"] in self._names):
                    self.tracks[pose["name"]].append(
                        (time, *(pose["position"].get(axis, 0) for axis in "xyz"))
                    )

"""Keeps a simulation's DDS traffic on this computer, and apart from other simulations."""

import contextlib
import os
import random
import socket
from pathlib import Path

# Higher domains use ports that Linux also hands out to other programs.
_DOMAINS = range(20, 100)
_FIRST_DOMAIN_PORT = 7400
_CYCLONE = (
    "<CycloneDDS><Domain><Discovery><ParticipantIndex>auto</ParticipantIndex>"
    "<MaxAutoParticipantIndex>100</MaxAutoParticipantIndex></Discovery></Domain></CycloneDDS>"
)
_claims: list[socket.socket] = []


def _claim_domain() -> int:
    """A domain that no other simulation holds. The claim ends with this process."""
    for domain in random.SystemRandom().sample(_DOMAINS, len(_DOMAINS)):
        claim = socket.socket(socket.AF_UNIX)
        try:
            claim.bind(f"\0uav_planner.domain.{domain}")
        except OSError:
            claim.close()
            continue
        _claims.append(claim)
        return domain
    raise OSError("every ROS domain is taken by another simulation")


def confined_environment() -> dict[str, str]:
    """A domain that the user has set is kept, so that RViz and the ros2 command can look on."""
    environment = {
        "ROS_DOMAIN_ID": os.environ.get("ROS_DOMAIN_ID") or str(_claim_domain()),
        "ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST",
        "ROS_STATIC_PEERS": "",
        "ROS_DISCOVERY_SERVER": "",
    }
    # Cyclone DDS looks for only ten processes on one computer, unless it is told otherwise.
    environment["CYCLONEDDS_URI"] = ",".join(filter(None, [os.environ.get("CYCLONEDDS_URI"), _CYCLONE]))
    return environment | ({"ROS_LOCALHOST_ONLY": "1"} if os.environ.get("ROS_DISTRO") == "humble" else {})


def shared_memory_of(pid: int) -> list[Path]:
    """The Fast DDS files that a process holds alone. If it is killed, nothing else removes them."""
    files = []
    with contextlib.suppress(OSError):
        for descriptor in Path(f"/proc/{pid}/fd").iterdir():
            with contextlib.suppress(OSError):
                lock = descriptor.readlink()
                name = lock.name.removesuffix("_el")
                port = name.partition("_port")[2]
                # Lower ports than the domains' go to the next process that asks, of any simulation.
                if (
                    lock.parent == Path("/dev/shm")
                    and name != lock.name
                    and (not port or int(port) >= _FIRST_DOMAIN_PORT)
                ):
                    files += [lock, lock.with_name(name), lock.with_name(f"sem.{name}_mutex")]
    return files

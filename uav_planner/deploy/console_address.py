"""Where a console listens, and the token that opens it."""

import os
import re
import secrets
import socket
from urllib.parse import quote

from uav_planner.model.errors import InputError

LOOPBACK = "127.0.0.1"
TOKEN = "UAV_PLANNER_TOKEN"


def console_token() -> str:
    """The processes that this one starts get the same."""
    token = os.environ[TOKEN] = os.environ.get(TOKEN) or secrets.token_urlsafe(18)
    if not re.fullmatch("[!-~]+", token):
        raise InputError(TOKEN, "may hold only letters, digits and signs of ASCII")
    return token


def free_port(port: int) -> int:
    """This one, or for 0 any."""
    try:
        with socket.create_server((LOOPBACK, port)) as probe:
            return int(probe.getsockname()[1])
    except OSError as error:
        raise InputError(f"port {port}", f"cannot be listened on: {error.strerror}") from None


def announcement(port: int, host: str = LOOPBACK) -> str:
    shown = socket.gethostname() if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    return f"The console is at http://{shown}:{port}/?token={quote(console_token(), safe='')}"

"""The protocol's times, in ms of each vehicle's own steady clock."""

BEAT = 200
# While nothing happens a heartbeat goes out this often. After anything does, on every beat for HURRY.
QUIET = HURRY = 5 * BEAT
# A vehicle that has not been heard for LATE is asked for on every beat, and after TIMEOUT it is silent.
LATE, TIMEOUT = QUIET + 3 * BEAT // 2, 2_500
# Time that passes between two events counts only up to this, so a pause or a jump loses nobody.
LONGEST_STEP = 2 * BEAT
# A new vehicle listens this long before it speaks, in case its id is already in use.
LISTEN = QUIET + BEAT
# How long a team that may start waits for vehicles that it has not heard.
JOIN_TIMEOUT = 20_000
# What a round needs besides solving. Each failed attempt adds RETRY, up to MOST_RETRIES times.
EXCHANGE = 1_400
RETRY = 1_000
MOST_RETRIES = 8
# A vehicle that fell silent again and again must be heard for longer each time before it counts.
FIRST_PROBATION = 1_000
LONGEST_PROBATION = 8_000
FORGIVEN_AFTER = 30_000
# In mission time. Silence where a vehicle should be heard is a loss after DOUBT, which outlasts a radio's
# dropout; sooner if it fails to come home, or has a task of high priority or a window about to close; and
# later, and only once its own work is done, for a vehicle that has lost all the others at once.
DOUBT, URGENT_DOUBT, OWN_RADIO_DOUBT = 25_000, 8_000, 75_000


class SteadyTime:
    """Time that never runs backwards and never leaps."""

    def __init__(self) -> None:
        self.now = 0
        self._reading: int | None = None

    def advance(self, reading: int) -> int:
        if self._reading is not None:
            self.now += min(max(reading - self._reading, 0), LONGEST_STEP)
        self._reading = reading
        return self.now

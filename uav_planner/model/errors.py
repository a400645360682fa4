"""The errors that reach users."""


class InputError(ValueError):
    """Bad input. The message names the file, the place in it and the cause."""

    def __init__(self, source: object, cause: str, place: str = "") -> None:
        super().__init__(": ".join(part for part in (str(source), place, cause) if part))


class PlanningError(RuntimeError):
    """A solver returned a plan that the checker refuses."""

"""What vehicles learn in flight. Facts merge by union, so order and repetition do no harm."""

from collections.abc import Iterable
from dataclasses import dataclass

from uav_planner.model.geometry import Zone
from uav_planner.model.mission import Risk


@dataclass(frozen=True)
class Facts:
    finished: tuple[str, ...] = ()
    obstacles: tuple[Zone, ...] = ()
    risks: tuple[Risk, ...] = ()

    def __bool__(self) -> bool:
        return self != NO_FACTS

    def without(self, known: "Facts") -> "Facts":
        """What is news to someone who holds `known`."""
        finished = set(known.finished)
        return Facts(
            tuple(task for task in self.finished if task not in finished),
            tuple(zone for zone in self.obstacles if zone not in known.obstacles),
            tuple(risk for risk in self.risks if risk not in known.risks),
        )

    @property
    def changes(self) -> "Facts":
        """The facts that can make a plan wrong, as opposed to those that record its progress."""
        return Facts(obstacles=self.obstacles, risks=self.risks)


NO_FACTS = Facts()


def merge(bundles: Iterable[Facts]) -> Facts:
    bundles = list(bundles)
    return Facts(
        tuple(sorted({task for facts in bundles for task in facts.finished})),
        tuple(sorted({zone for facts in bundles for zone in facts.obstacles}, key=Zone.sort_key)),
        tuple(sorted({risk for facts in bundles for risk in facts.risks})),
    )

"""Snapshot in, plan out."""

import queue
import threading

from uav_planner.model.messages import SolveRequest
from uav_planner.nodes.shell import Shell
from uav_planner.planning.planner import Planner


class MissionPlannerNode(Shell):
    """Solves on a thread of its own, so that it delays no heartbeat even in a shared process."""

    def __init__(self) -> None:
        super().__init__("mission_planner")
        self._planner = Planner(self.mission, self.settings())
        self._requests: queue.SimpleQueue[SolveRequest] = queue.SimpleQueue()
        ready = self._planner.warm_up()
        self.listen(SolveRequest, self._requests.put)
        self.send(ready)
        threading.Thread(target=self._solve_for_ever, daemon=True).start()

    def _solve_for_ever(self) -> None:
        while True:
            request = self._requests.get()
            if self._requests.empty():  # else it has been overtaken
                solved = self._planner.answer(request)
                if not self.context.ok():
                    return
                self.send(solved)

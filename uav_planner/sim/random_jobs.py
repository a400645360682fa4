"""Gives a random mission several batteries, values and a payload that fails."""

from uav_planner.sim.random_missions import Data, Draw


def add_whole_job(draw: Draw, mission: Data, world: Data, is_ample: bool) -> None:
    names, events = [vehicle["id"] for vehicle in mission["vehicles"]], world["events"]
    if mission["kind"] != "explore" and draw.sometimes(0.3):
        mission |= {"flights": draw.randint(2, 3), "turnaround": draw.choice([0, 10, 30])}
        for vehicle in mission["vehicles"]:
            vehicle["endurance"] = vehicle["endurance"] if is_ample else round(vehicle["endurance"] * 0.7)
            vehicle["payload"] = 2
        for target in mission.get("targets", ()) if not is_ample else ():
            target["demand"] = draw.randint(0, 1)
        if mission.get("relaunch") == "operator":
            events += [{"at": draw.randint(30, 200) * draw.scale, "start": True} for _ in range(3)]
    joiners = {event.get("join") for event in events}
    if mission.get("flights", 1) > 1 and draw.sometimes(0.3) and (name := draw.choice(names)) not in joiners:
        events.append({"at": 1, "companion": name, "fault": "restarts", "by": draw.randint(5, 60)})
    if mission["kind"] == "route" and draw.sometimes(0.2):
        for target in mission["targets"]:
            target["value"] = draw.randint(1, 9)
        served = [target["id"] for target in mission["targets"] if target["service"]]
        world["failures"] = {task: draw.randint(1, 2) for task in served[:2]}

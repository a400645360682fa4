"""`uav-planner hotspots`"""

import io
from argparse import Namespace

import numpy as np

from uav_planner.formats.mission.mission_writer import write_mission
from uav_planner.formats.syntax.text import write_file
from uav_planner.kinds.search.hotspots import hotspot_mission


def run(arguments: Namespace) -> int:
    data = hotspot_mission(
        arguments.size, arguments.steps, arguments.vehicles, arguments.seed, arguments.hotspots
    )
    suffix, values, buffer = arguments.output.suffix.lower(), np.array(data["map"]["values"]), io.BytesIO()
    if suffix == ".npy":
        np.save(buffer, values)
    elif suffix == ".csv":
        np.savetxt(buffer, values, "%.10f", ",")
    if buffer.tell():
        write_file(arguments.output, buffer.getvalue())
    else:
        write_mission(
            arguments.output,
            data,
            [f"{arguments.hotspots} hotspots from seed {arguments.seed}, in the stepped model"],
        )
    print(f"wrote {arguments.output}")
    return 0

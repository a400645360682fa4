"""Runs benchmarks by name, and prints each as a Markdown table."""

import argparse
from importlib import import_module
from pathlib import Path

from benchmarks.harness import Options

BENCHMARKS = {
    "routes": "replan solomon solomon_high homberger multi_depot longest_tour one_tour published milp scale"
    " flat_speed two_cores",
    "searches": "grids sarenv flat whole_map",
    "explores": "policies distributions rounds budgets decision_time",
    "fields": "small_fields hundred_targets directed_pyvrp many_zones unforecast_wind wide_terrain",
    "jobs": "batteries small_batteries many_batteries orienteering bearings",
    "teams": "recovery false_losses traffic wire twelve",
    "starting": "first_plan first_command",
    "auction": "cbba",
    "operators": "national_airspace console_delay console_memory console_traffic",
    "radios": "radio_routes radio_losses radio_searches radio_explores radio_baselines",
}


def main():
    modules = {name: module for module, names in BENCHMARKS.items() for name in names.split()}
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names", nargs="+", choices=[*BENCHMARKS, *modules], metavar="NAME", help=str(BENCHMARKS)
    )
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="the folder of public data")
    parser.add_argument(
        "--out", type=Path, default=Path("out/benchmarks"), help="for pictures and scratch files"
    )
    parser.add_argument("--seeds", type=int, default=20, help="for the explore and radio benchmarks")
    arguments = parser.parse_args()
    arguments.out.mkdir(parents=True, exist_ok=True)
    for name in (one for asked in arguments.names for one in BENCHMARKS.get(asked, asked).split()):
        print(f"\n### {name}\n", flush=True)
        getattr(import_module(f"benchmarks.{modules[name]}"), name)(
            Options(arguments.data, arguments.out, arguments.seeds)
        )


main()

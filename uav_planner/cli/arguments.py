"""Every command's arguments. This imports nothing heavy, so that help comes at once."""

import argparse
import codecs
from collections.abc import Callable
from pathlib import Path
from typing import Any

from uav_planner.kind import KINDS
from uav_planner.model.version import VERSION

_SOLVERS = (
    "route: vns, milp, nearest, nearest3; search: vns, milp, basic-vns, dijkstra; "
    "explore: adaptive, basic-price, two-stage (default: the first)"
)


def _between(least: float, most: float, kind: Callable[[str], Any] = float) -> Callable[[str], Any]:
    def number(text: str) -> Any:
        if not least <= kind(text) <= most:
            raise argparse.ArgumentTypeError(f"must be from {least:g} to {most:g}")
        return kind(text)

    return number


def _encoding(name: str) -> str:
    try:
        return codecs.lookup(name).name
    except LookupError:
        raise argparse.ArgumentTypeError(f"{name!r} is not a known encoding") from None


def _solving(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mission", type=Path, metavar="MISSION")
    parser.add_argument("--solver", default="", metavar="NAME", help=_SOLVERS)
    parser.add_argument(
        "--effort",
        type=_between(1e-6, 1e5),
        default=1.0,
        metavar="X",
        help="scales the counted work (default 1)",
    )
    parser.add_argument("--seed", type=_between(-(2**63), 2**63 - 1, int), default=0, metavar="N")
    parser.add_argument(
        "--time-limit", type=_between(0, 1e6), default=60.0, metavar="S", help="bounds MILP only (default 60)"
    )


def _real(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--real", action="store_true", help="allow for real aircraft, as a flight on PX4 does"
    )


def _mission_and_plan(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mission", type=Path, metavar="MISSION")
    parser.add_argument("plan", type=Path, metavar="PLAN.json")
    _real(parser)


def _plan(parser: argparse.ArgumentParser) -> None:
    _solving(parser)
    parser.add_argument("-o", "--output", type=Path, metavar="PLAN.json", help="default: standard output")
    _real(parser)


def _sim(parser: argparse.ArgumentParser) -> None:
    _solving(parser)
    parser.add_argument(
        "--world", type=Path, metavar="FILE", help="what the simulation knows and the vehicles do not"
    )
    parser.add_argument(
        "--lose", action="append", default=[], metavar="ID@SECONDS", help="kill a vehicle; may be repeated"
    )
    parser.add_argument("--transport", choices=("auto", "ros", "memory"), default="auto")
    parser.add_argument(
        "--speedup",
        type=_between(0.01, 1e6),
        metavar="X",
        help="over real time (default: chosen to suit; 1 on PX4)",
    )
    parser.add_argument("--px4", type=Path, metavar="BUILD_DIR", help="fly one PX4 SITL for each vehicle")
    parser.add_argument("--simulator", choices=("sih", "gazebo"), help="for PX4 (default: sih)")
    parser.add_argument("--window", action="store_true", help="show Gazebo's window")
    parser.add_argument(
        "--console", type=_between(0, 65_535, int), metavar="PORT", help="serve the live console"
    )
    parser.add_argument(
        "--wait-for-start", action="store_true", help="stay on the ground until the console starts the team"
    )
    parser.add_argument(
        "--one-process", action="store_true", help="one process for each vehicle, not for each node"
    )
    parser.add_argument("--key", type=Path, metavar="FILE", help="a team key")
    parser.add_argument("--out", type=Path, default=Path("out"), metavar="DIR", help="default: out")


def _epsg(text: str) -> str:
    if not (text.upper().startswith("EPSG:") and text[5:].isdecimal()):
        raise argparse.ArgumentTypeError(f"expected a code such as EPSG:2056, found {text!r}")
    return text.upper()


def _import(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help=(
            "a ground station's plan, KML, KMZ, GeoJSON, GPX, CSV, a shapefile, a GeoPackage, or a benchmark"
        ),
    )
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MISSION")
    parser.add_argument("--vehicles", type=_between(1, 1000, int), metavar="N")
    parser.add_argument("--kind", choices=KINDS, help="default: search if there are areas, else route")
    parser.add_argument("--objective", choices=("distance", "makespan", "fleet"))
    parser.add_argument(
        "--starts", choices=("depot", "first-nodes"), help="where a benchmark's vehicles start"
    )
    parser.add_argument("--speed", type=_between(0.01, 1000), metavar="M/S")
    parser.add_argument("--endurance", type=_between(0.001, 1e9), metavar="S")
    parser.add_argument(
        "--altitude",
        type=_between(0, 10_000),
        metavar="M",
        help="of the lowest layer, in place of all the files' heights",
    )
    parser.add_argument(
        "--terrain",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="GeoTIFF or SRTM heights; may be repeated",
    )
    parser.add_argument("--flat", action="store_true", help="the ground is level, so no terrain is needed")
    parser.add_argument(
        "--ground", type=_between(-500, 9000), metavar="M", help="home's height above the sea"
    )
    parser.add_argument(
        "--heights",
        choices=("home", "sea", "ground"),
        help="fly at the heights of a table or a map, which are above this",
    )
    parser.add_argument("--ceiling", type=_between(1, 10_000), metavar="M", help="default 120")
    parser.add_argument(
        "--no-fly",
        type=Path,
        action="append",
        default=[],
        metavar="FILE",
        help="all its shapes are zones; may be repeated",
    )
    parser.add_argument(
        "--buffer", type=_between(0.1, 10_000), metavar="M", help="to keep from a no-fly point or line"
    )
    parser.add_argument(
        "--allow",
        action="append",
        default=[],
        metavar="NAME",
        help="a zone that you may fly in; may be repeated",
    )
    parser.add_argument(
        "--survey", type=_between(1, 10**6, int), metavar="N", help="take only this area, counted from 1"
    )
    parser.add_argument("--swath", type=_between(0.1, 100_000), metavar="M")
    parser.add_argument("--stay-inside", action="store_true", help="keep a search's lanes inside its areas")
    parser.add_argument("--crs", type=_epsg, metavar="EPSG:N", help="of a shapefile that has no .prj")
    parser.add_argument("--encoding", type=_encoding, help="of files that are not Unicode (default cp1252)")
    parser.add_argument("--preview", type=Path, metavar="PNG", help="draw what was understood")


def _export(parser: argparse.ArgumentParser) -> None:
    _mission_and_plan(parser)
    parser.add_argument("--format", choices=("qgc", "wpl", "kml", "geojson"), required=True)
    parser.add_argument("--out", type=Path, required=True, metavar="DIR")


def _report(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="MISSION and PLAN.json, or flight logs or their folder",
    )
    parser.add_argument(
        "-o", "--output", type=Path, default=Path("report.html"), metavar="FILE", help="default: report.html"
    )


def _replay(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "logs", type=Path, nargs="+", metavar="LOG", help="flight logs (.mcap) or their folder"
    )


def _resume(parser: argparse.ArgumentParser) -> None:
    _replay(parser)
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="MISSION")


def _init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("kind", choices=KINDS, metavar="KIND", help=", ".join(KINDS))
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        default=Path("mission.yaml"),
        metavar="FILE",
        help="default: mission.yaml; never overwritten",
    )


def _compile(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--kind", choices=KINDS, help="only those that this kind of mission needs")


def _schema(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", type=Path, metavar="FILE", help="default: standard output")


def _hotspots(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="a map (.npy or .csv), or a stepped mission on it (.yaml)",
    )
    parser.add_argument(
        "--size", type=_between(2, 1000, int), default=11, metavar="N", help="cells on a side (default 11)"
    )
    parser.add_argument("--seed", type=int, default=0, metavar="N")
    parser.add_argument("--hotspots", type=_between(1, 100, int), default=2, metavar="N")
    parser.add_argument(
        "--steps",
        type=_between(1, 1000, int),
        default=18,
        metavar="T",
        help="hotspots lie within half of this from the base",
    )
    parser.add_argument("--vehicles", type=_between(1, 1000, int), default=1, metavar="R")


def _sweep(parser: argparse.ArgumentParser) -> None:
    _solving(parser)
    parser.add_argument(
        "--points", type=_between(2, 200, int), default=11, metavar="N", help="values of alpha (default 11)"
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("out"),
        metavar="DIR",
        help="for front.csv and front.png (default: out)",
    )


def _faults(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--missions", type=_between(1, 1e9, int), default=200, metavar="N")
    parser.add_argument("--first-seed", type=int, default=0, metavar="N")
    parser.add_argument(
        "--jobs", type=_between(1, 1024, int), metavar="N", help="processes (default: one for each core)"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("out"), metavar="DIR", help="for the files that reproduce a failure"
    )


def _console(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mission", type=Path, metavar="MISSION")
    parser.add_argument(
        "--port", type=_between(0, 65_535, int), default=8080, metavar="N", help="default 8080"
    )
    parser.add_argument(
        "--host", default="127.0.0.1", help="the address to listen on; default this computer only"
    )
    parser.add_argument("--key", type=Path, metavar="FILE", help="the team key")
    parser.add_argument(
        "--tiles", metavar="FILE|URL", help="the background: MBTiles, or an address with {z}/{x}/{y}"
    )
    parser.add_argument("--tak", metavar="URL", help="send positions to tcp://, udp:// or tls://HOST:PORT")
    parser.add_argument("--tak-cert", type=Path, metavar="PEM", help="the client's certificate with its key")
    parser.add_argument(
        "--tak-ca", type=Path, metavar="PEM", help="the authority of the server's certificate"
    )


def _command(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("mission", type=Path, metavar="MISSION")
    parser.add_argument(
        "action",
        choices=(
            "start",
            "pause",
            "resume",
            "recall",
            "cancel",
            "withdraw",
            "found",
            "lost",
            "back",
            "wind",
            "change",
        ),
    )
    parser.add_argument(
        "what",
        nargs="*",
        metavar="WHAT",
        help="for cancel, target ids; for withdraw, `obstacle X Y` or `found X Y`; "
        "for found, `X Y`; for lost and back, a vehicle; for wind, `FROM SPEED [GUST]`; "
        "for change, a file with `add`, `cancel`, `zone`, `withdraw` or `wind`",
    )
    parser.add_argument("--via", required=True, metavar="ID", help="any one vehicle that is in range")
    parser.add_argument("--key", type=Path, metavar="FILE", help="the team key")
    parser.add_argument("--timeout", type=_between(1, 3600), default=15.0, metavar="S")


_COMMANDS = {
    "init": (_init, "write a starter mission"),
    "import": (_import, "build a mission from operators' or benchmarks' files"),
    "plan": (_plan, "plan a mission"),
    "check": (_mission_and_plan, "check a plan against its mission"),
    "sim": (_sim, "fly a mission with the whole team, on this computer"),
    "export": (_export, "write a plan for ground stations or maps"),
    "report": (_report, "write an HTML report of a plan or of flight logs"),
    "command": (_command, "start, pause, recall or change the mission of a team on ROS"),
    "console": (_console, "watch and command a team on ROS from a browser"),
    "resume": (_resume, "make the mission that is left from a run's flight logs"),
    "replay": (_replay, "solve a flight log's snapshots again, and confirm the digests"),
    "sweep": (_sweep, "trade a search's probability against its flight time"),
    "hotspots": (_hotspots, "make a hotspot map from a seed"),
    "faults": (_faults, "fly random missions under random faults, and assert the promises"),
    "compile": (_compile, "compile the solvers now, so that no plan has to wait for that"),
    "schema": (_schema, "write the JSON Schema of missions, for editors"),
}


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="uav-planner",
        description="Plans and flies missions for a team of UAVs, with no leader.",
        epilog="Exit status: 0 done; 1 a task is unserved or a check failed; 2 bad input.",
    )
    parser.add_argument("--version", action="version", version=f"uav-planner {VERSION}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (add_arguments, summary) in _COMMANDS.items():
        add_arguments(
            commands.add_parser(name, help=summary, description=summary[0].upper() + summary[1:] + ".")
        )
    return parser

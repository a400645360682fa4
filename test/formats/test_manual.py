import re
from pathlib import Path

import pytest
import yaml

from uav_planner import api

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLES = [
    yaml.safe_load(block)
    for block in re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/formats.md").read_text(), re.S)
]


@pytest.mark.parametrize("kind", ["route", "search", "explore"])
def test_the_example_of_each_kind_is_planned_in_full(kind):
    (mission,) = (one for one in EXAMPLES if one.get("kind") == kind)
    plan = api.plan(mission, effort=0.05)
    assert plan["routes"] and not plan["unserved"] and not api.check(mission, plan)


def test_the_example_world_loses_a_vehicle_and_adds_a_target():
    (world,) = (one for one in EXAMPLES if "events" in one)
    summary = api.simulate(EXAMPLES[0], world, effort=0.05)
    served = {point["task"] for flight in summary["flights"] for point in flight["waypoints"]}
    assert "well" in served and [one["vehicle"] for one in summary["lost"]] == ["uav2"]


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for name, anchor in re.findall(r"\]\(([^)#:]*)#?([^):]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors_of(target)), f"{name}#{anchor}"

import math

import pytest

from uav_planner.model.errors import InputError
from uav_planner.nodes.parameters import PARAMETERS, parsed


def test_every_default_reads_as_itself():
    for name, (default, _) in PARAMETERS.items():
        value = parsed(name, default, "node")
        assert value == default and type(value) is type(default)


def test_a_quoted_false_does_not_start_the_team():
    assert [parsed("autostart", value, "node") for value in ("false", "no", False, True)] == [0, 0, 0, 1]


@pytest.mark.parametrize(
    ("name", "value"),
    [("autostart", "off?"), ("seed", 1.5), ("effort", math.nan), ("join_timeout", -1.0), ("time_scale", 0)],
)
def test_a_bad_value_names_its_node_and_parameter(name, value):
    with pytest.raises(InputError, match=f"^replanner: parameter {name}: "):
        parsed(name, value, "replanner")

"""The same mission gives the same digest everywhere. A change to a solver changes these on purpose."""

import json
import os
import random
import subprocess
import sys

import pytest

from support import golden
from support.missions import ROOT
from uav_planner.api import plan

DIGESTS = json.loads((ROOT / "test" / "stored" / "digests.json").read_text())


def test_golden_digests():
    assert golden.digests() == DIGESTS


@pytest.mark.parametrize("name", golden.MISSIONS)
def test_the_order_of_the_file_does_not_matter(name):
    shuffled = {
        key: random.Random(1).sample(value, len(value)) if isinstance(value, list) else value
        for key, value in reversed(golden.MISSIONS[name].items())
    }
    assert plan(shuffled, effort=golden.EFFORT)["digest"] == DIGESTS[name]


@pytest.mark.parametrize(
    ("environment", "names"),
    [
        ({"PYTHONHASHSEED": "1"}, list(DIGESTS)),
        ({"PYTHONHASHSEED": "2", "GOLDEN_ONE_CORE": "1"}, list(DIGESTS)),
        ({"NUMBA_DISABLE_JIT": "1"}, list(DIGESTS)),
        (
            {
                "NUMBA_CPU_NAME": "generic",
                "NUMBA_CPU_FEATURES": "",
                "NPY_DISABLE_CPU_FEATURES": "AVX2 FMA3 X86_V3",
            },
            ["route", "lanes", "steps"],
        ),
    ],
    ids=["hash seed", "one core", "JIT off", "no vector instructions"],
)
def test_the_computer_does_not_matter(environment, names):
    process = subprocess.run(
        [sys.executable, golden.__file__, *names],
        env=os.environ | environment,
        capture_output=True,
        text=True,
        check=True,
    )
    assert json.loads(process.stdout) == {name: DIGESTS[name] for name in names}
    assert "overflow" not in process.stderr

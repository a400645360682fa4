"""The private parts of numba that `numerics/numba_internals.py` and `numerics/reference.py` rely on.

Where one of these fails, a new numba has changed that part: mend it there, and move the bound in setup.py.
"""

import time
from typing import NamedTuple

import numba
import numpy as np
import pytest
from numba.core.codegen import JITCodeLibrary

from uav_planner.numerics.compiled import kernel, solving_clock
from uav_planner.numerics.numba_internals import caching_in
from uav_planner.numerics.reference import held

pytestmark = pytest.mark.skipif(numba.config.DISABLE_JIT, reason="the JIT is off")


class Pair(NamedTuple):
    numbers: np.ndarray
    factor: int


@kernel
def scaled(pair, index):
    return pair.numbers[index] * pair.factor


def sum_of_two(pair):
    pair = held(pair)
    return scaled(pair, 0) + scaled(pair, 2)


@pytest.mark.parametrize("name", ["_optimize_functions", "_optimize_final_module", "_finalize_final_module"])
def test_the_steps_of_compiling_that_are_put_off_are_still_numbas(name):
    assert callable(getattr(JITCodeLibrary, name))


def test_a_kernel_reads_a_held_tuple_and_is_compiled_once_for_all_constants():
    assert numba.njit(sum_of_two)(Pair(np.array([3, 5, 7]), 10)) == 100
    assert len(scaled.signatures) == 1


def test_machine_code_goes_to_our_folder_and_the_users_setting_stays(tmp_path):
    theirs = numba.config.CACHE_DIR
    with caching_in(str(tmp_path)):
        compiled = numba.njit(cache=True)(sum_of_two)
    compiled(Pair(np.arange(3), 1))
    assert list(tmp_path.rglob("*.nbc")) and theirs == numba.config.CACHE_DIR


def test_compiling_does_not_count_as_solving():
    solving, whole = -solving_clock(), -time.perf_counter()
    numba.njit(sum_of_two)(Pair(np.arange(3), 1))
    assert solving + solving_clock() < (whole + time.perf_counter()) / 2

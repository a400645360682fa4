import subprocess
import sys


def test_numba_loads_beside_an_old_coverage_package(tmp_path):
    """As colcon's Debian package brings one."""
    (tmp_path / "coverage.py").write_text("__version__ = '6.2'\nclass CoveragePlugin: pass\n")
    script = "import uav_planner.numerics.compiled, coverage; print(coverage.__version__)"
    assert subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path, text=True) == "6.2\n"

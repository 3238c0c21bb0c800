import os
import subprocess
import sys


def test_the_run_that_compiles_gives_the_same_digits_as_later_ones(tmp_path):
    command = [sys.executable, "-m", "hetgame", "simulate", "--drops", "2", "--json"]
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    first = subprocess.check_output(command, env=environment)
    assert list(tmp_path.rglob("*.nbc"))
    assert subprocess.check_output(command, env=environment) == first

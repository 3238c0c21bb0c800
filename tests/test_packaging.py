"""A wheel and a git URL each give a package that runs outside the checkout."""

import json
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_package_runs(installed, route, tmp_path):
    target, environment = installed(route)
    elsewhere = {"cwd": tmp_path, "env": environment, "text": True}
    where = [sys.executable, "-c", "import hetgame; print(hetgame.__file__)"]
    assert Path(subprocess.check_output(where, **elsewhere).strip()).is_relative_to(target)
    printed = subprocess.check_output([target / "bin" / "hetgame", "run", "--json"], **elsewhere)
    assert json.loads(printed)["game"]["matches_design"]
    assert list(tmp_path.glob("results/*.html"))

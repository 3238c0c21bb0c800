"""A wheel and a git URL each give a package that runs outside the checkout."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_installed_package_runs(route, tmp_path):
    source, target = tmp_path / "source", tmp_path / "installed"
    shutil.copytree(ROOT / "hetgame", source / "hetgame", ignore=shutil.ignore_patterns("__pyc*"))
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip"]
    if route == "wheel":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source)
        (requirement,) = tmp_path.glob("*.whl")
    else:
        git = ["git", "-C", source, "-c", "user.name=test", "-c", "user.email=test@example.org"]
        for step in (["init"], ["add", "."], ["commit", "-m", "Test"]):
            call(*git, *step)
        requirement = f"git+{source.as_uri()}"
    call(*pip, "install", "--no-deps", "--target", target, requirement)

    elsewhere = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(target)}}
    home = call(sys.executable, "-c", "import hetgame; print(hetgame.__file__)", **elsewhere)
    assert Path(home.strip()).is_relative_to(target)
    result = json.loads(call(target / "bin" / "hetgame", "run", "--json", **elsewhere))
    assert result["game"]["matches_design"]
    assert list(tmp_path.glob("results/*.html"))

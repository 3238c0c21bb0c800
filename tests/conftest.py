"""The package as users install it, away from the checkout."""

import os
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


def call(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """Install by "wheel" or "git": gives the folder, and an environment that prefers it."""

    @cache
    def install(route):
        tmp_path = tmp_path_factory.mktemp(route)
        source, target = tmp_path / "source", tmp_path / "installed"
        shutil.copytree(
            ROOT / "hetgame", source / "hetgame", ignore=shutil.ignore_patterns("__pyc*")
        )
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
        return target, {**os.environ, "PYTHONPATH": str(target)}

    return install

"""How the tests share the cores, and the package as users install it, away from the checkout."""

import gc
import os
import runpy
import shutil
import subprocess
import sys
from functools import cache
from pathlib import Path

import pytest
from filelock import FileLock

ROOT = Path(__file__).parents[1]

# Each worker has one core, so threads of the linear algebra library would only compete.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

# With every library loaded, collections at Python's usual rate take a good part of the time.
gc.set_threshold(50_000, 20, 20)

# Tests that start processes take longest. They go first, so that no core ends up working alone.
SLOW = ("test_packaging.py", "test_browser.py", "test_workers.py", "test_docs.py", "scenarios")


def group(item):
    """A file's tests go to one worker, so its fixtures are built and its kernels compiled once."""
    if "installed" in item.fixturenames:
        return "installed"
    return ".".join(item.path.relative_to(ROOT).with_suffix("").parts)


def rank(item):
    names = (item.path.name, item.path.parent.name)
    return next((place for place, name in enumerate(SLOW) if name in names), len(SLOW))


@pytest.hookimpl(tryfirst=True)  # pytest-xdist reads the marks in its own hook
def pytest_collection_modifyitems(items):
    items.sort(key=rank)
    for item in items:
        item.add_marker(pytest.mark.xdist_group(group(item)))


@cache
def warm_up(lock):
    with FileLock(lock):
        runpy.run_path(str(ROOT / "tests" / "warm_up.py"))


@pytest.fixture(autouse=True)
def compiled_once(request, tmp_path_factory):
    """One worker compiles the checkout, and the others find the code in the cache."""
    if "PYTEST_XDIST_WORKER" in os.environ and group(request.node) != "installed":
        warm_up(tmp_path_factory.getbasetemp().parent / "compiling.lock")


@pytest.fixture
def few_fitting_drops(monkeypatch):
    """For tests that only pass through the fitting of surcharges."""
    monkeypatch.setattr("hetgame.game.pricing.fitting._DROPS", (4, 4))


@pytest.fixture
def small_pictures(monkeypatch):
    """For tests that never look at a report's pictures. test_docs.py paints them at full size."""
    monkeypatch.setattr("hetgame.report.render.page.PRINT_DPI", 20)
    monkeypatch.setattr("hetgame.report.maps.cells._PIXELS", 60)
    monkeypatch.setattr("hetgame.report.maps.fields._PIXELS", 60)


def call(*command):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.fixture(scope="session")
def installed(tmp_path_factory):
    """Install by "wheel" or "git": gives the folder, and an environment that prefers it.

    The environment has a cache of compiled code of its own.
    """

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
        environment = {**os.environ, "PYTHONPATH": str(target)}
        environment["XDG_CACHE_HOME"] = str(tmp_path / "cache")
        environment.pop("NUMBA_CACHE_DIR", None)
        return target, environment

    return install

"""A wheel and a git URL each give a package that runs elsewhere, and that no run writes into."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

NOTICE = "Compiling numerical code"


def contents(target):
    """The package's files, apart from Python's own bytecode."""
    found = (path for path in (target / "hetgame").rglob("*") if path.is_file())
    return {p.relative_to(target): p.read_bytes() for p in found if p.suffix != ".pyc"}


def run(installation, folder, *arguments, **variables):
    target, environment = installation
    command = [target / "bin" / "hetgame", *arguments, "--json"]
    done = subprocess.run(
        command, cwd=folder, env=environment | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture(scope="session")
def two_runs(installed, tmp_path_factory):
    """The folder, the wheel's files as installed, its first run and its second."""
    wheel, folder = installed("wheel"), tmp_path_factory.mktemp("elsewhere")
    before = contents(wheel[0])
    return folder, before, *(run(wheel, folder, "run", "--drops", "3") for _ in range(2))


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_the_installed_copy_is_the_one_imported(installed, route, tmp_path):
    target, environment = installed(route)
    where = [sys.executable, "-c", "import hetgame; print(hetgame.__file__)"]
    found = subprocess.check_output(where, cwd=tmp_path, env=environment, text=True)
    assert Path(found.strip()).is_relative_to(target)


def test_a_wheel_runs_outside_the_checkout(two_runs):
    folder, _, first, _ = two_runs
    assert json.loads(first.stdout)["game"]["matches_design"]
    assert list(folder.glob("results/*.html"))


def test_a_git_url_installs_the_same_files_as_a_wheel(installed, two_runs):
    assert contents(installed("git")[0]) == two_runs[1]


def test_compiled_code_goes_to_the_users_cache_and_not_into_the_package(installed, two_runs):
    target, environment = installed("wheel")
    assert contents(target) == two_runs[1]
    if sys.platform == "linux":
        assert list(Path(environment["XDG_CACHE_HOME"], "hetgame").rglob("*.nbc"))


def test_only_the_first_run_says_that_it_compiles_and_both_give_the_same_digits(two_runs):
    *_, first, second = two_runs
    assert first.stderr.count(NOTICE) == 1
    assert "compiled only once" in first.stderr
    assert NOTICE not in second.stderr
    assert first.stdout == second.stdout


@pytest.mark.skipif(sys.platform != "linux", reason="other systems do not read XDG_CACHE_HOME")
def test_a_game_runs_where_no_cache_can_be_written(installed, tmp_path):
    package = installed("git")
    before = contents(package[0])
    (home := tmp_path / "file").touch()  # not even root can make a folder inside a file
    done = run(package, tmp_path, "play", HOME=str(home), XDG_CACHE_HOME=str(home / ".cache"))
    assert json.loads(done.stdout)["matches_design"]
    assert done.stderr.count(NOTICE) == 1
    assert "No cache can be written" in done.stderr
    assert contents(package[0]) == before

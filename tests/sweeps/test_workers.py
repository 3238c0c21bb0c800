"""Real processes and a real Dask cluster on loopback, some of them killed on the way."""

import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path
from types import ModuleType

import psutil
import pytest

import hetgame
from hetgame import InputError, sweep
from hetgame.cli import main
from hetgame.sweeps import cluster, processes
from hetgame.sweeps.worker import LOST

EXAMPLES = Path(__file__).parents[2] / "scenarios"
VARY = {"path_loss_exponent": [4, 2, 3.5], "seed": [1, 2, 3, 4, 5, 6]}
OPTIONS = {"task": "simulate", "drops": 8}


def wait_for(condition):
    deadline = time.monotonic() + 240
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.fixture
def town(tmp_path):
    shutil.copy(EXAMPLES / "synthetic_sites.csv", tmp_path)
    return hetgame.load_scenario(shutil.copy(EXAMPLES / "synthetic_town.toml", tmp_path))


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    out = tmp_path_factory.mktemp("alone") / "t.csv"
    scenario = hetgame.load_scenario(EXAMPLES / "synthetic_town.toml")
    assert sweep(scenario, VARY, out=out, workers=1, **OPTIONS)["error"].notna().sum() == 6
    return out.read_bytes()


def kill_workers_at(count):
    def progress(done, total):
        if done == count:
            workers = [p for p in psutil.Process().children() if "popen_loky" in str(p.cmdline())]
            assert len(workers) == 2
            for worker in workers:
                worker.kill()

    return progress


def test_killed_processes_are_replaced():
    vary = {"path_loss_exponent": [4, 2, 3.5], "bandwidth_mhz": [1, 2]}
    table = sweep("paper", vary, workers=2, progress=kill_workers_at(2))
    assert table.equals(sweep("paper", vary, workers=1)) and table["error"].notna().sum() == 2


def test_a_point_that_kills_its_worker_is_marked_and_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr(processes, "_ATTEMPTS", 1)
    same = {"scenario": "paper", "vary": {"bandwidth_mhz": range(1, 5)}, "out": tmp_path / "t.csv"}
    assert LOST in set(sweep(**same, workers=2, progress=kill_workers_at(2))["error"])
    sweep(**same, workers=1)
    sweep(**same | {"out": tmp_path / "clean.csv"}, workers=1)
    assert same["out"].read_bytes() == (tmp_path / "clean.csv").read_bytes()


NOTEBOOK = """
import logging
from hetgame import UserAgent
from hetgame.game import Dynamics
CHANCE = 0.5
class Lazy(UserAgent):
    def step(self):
        if self.random.random() < CHANCE:
            super().step()
class Tiring(Dynamics):
    left = 2
    def play_round(self, model):
        logging.getLogger("hetgame").warning("A notice")
        self.left -= 1
        if self.left >= 0:
            model.movers.shuffle_do("step")
"""


def check_own_parts(monkeypatch, caplog, **where):
    """Parts from a notebook, and from a module that no worker can import, play as they do here."""
    exec(NOTEBOOK, cell := {"__name__": "__main__"})
    module = ModuleType("my_rules")
    exec(NOTEBOOK.replace("0.5", "0.7"), vars(module))
    monkeypatch.setitem(sys.modules, "my_rules", module)
    same = {"task": "play", "agents": 20, "max_rounds": 3, "dynamics": cell["Tiring"]()}
    vary = {"user_class": [cell["Lazy"], module.Lazy], "seed": [1, 2]}
    caplog.clear()
    there = sweep("paper", vary, **same, **where)
    assert caplog.messages.count("A notice") == 1
    assert there["error"].isna().all() and there.equals(sweep("paper", vary, **same, workers=1))


def test_own_parts_go_to_other_processes_and_notices_come_back(monkeypatch, caplog):
    check_own_parts(monkeypatch, caplog, workers=2)


def test_a_sweep_resumes_after_sigkill_and_leaves_no_worker(
    town, expected, tmp_path, monkeypatch, capsys
):
    command = [sys.executable, "-m", "hetgame", "sweep", "synthetic_town.toml", "--workers", "2"]
    command += ["--vary", "path_loss_exponent=4,2,3.5", "--vary", "seed=1..6"]
    command += ["--task", "simulate", "--drops", "8"]
    out = tmp_path / "sweep.csv"
    first = psutil.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL)
    wait_for(lambda: out.exists() and out.read_text().count("\n") > 2)
    first.suspend()
    children = first.children(recursive=True)
    first.kill()
    first.wait()
    kept = out.read_text().count("\n") - 1
    assert 2 <= kept < 18
    wait_for(lambda: not any(map(alive, children)))

    monkeypatch.chdir(tmp_path)
    with pytest.raises(SystemExit, match="0"):
        main([*command[3:], "--workers", "1"])
    said = capsys.readouterr().err
    assert said.startswith(f"Points: {kept} of 18") and "6 of 18 points failed" in said
    assert out.read_bytes() == expected
    assert (tmp_path / "sweep.png").read_bytes().startswith(b"\x89PNG")


@pytest.fixture
def dask(tmp_path_factory):
    """The address of a scheduler, its process, and those of two workers."""
    from distributed import Client

    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    address = f"tcp://127.0.0.1:{port}"
    private = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = ["worker", address, "--nthreads", "1", "--no-nanny"]
    started = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *role, *private], cwd=tmp_path_factory.mktemp("node")
        )
        for role in (["scheduler", "--port", str(port)], worker, worker)
    ]
    try:
        with Client(address, timeout=240, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=240)
        yield address, *started
    finally:
        for process in started:
            process.kill()
            process.wait()


def test_a_cluster_from_its_first_sweep_to_its_end(
    dask, town, expected, tmp_path, monkeypatch, caplog
):
    """One cluster serves all three checks, since starting it takes most of their time."""
    address, scheduler, worker, _ = dask
    check_without_the_site_file_and_one_worker(address, worker, town, expected, tmp_path)
    check_own_parts(monkeypatch, caplog, scheduler=address)
    shutil.copy(EXAMPLES / "synthetic_sites.csv", tmp_path)
    check_a_lost_scheduler_is_named(address, scheduler, town, expected, tmp_path)


def check_without_the_site_file_and_one_worker(address, worker, town, expected, tmp_path):
    def disturb(done, total):
        if done == 0:
            (tmp_path / "synthetic_sites.csv").unlink()
        if done == 2:
            worker.kill()

    sweep(town, VARY, out=tmp_path / "t.csv", scheduler=address, progress=disturb, **OPTIONS)
    assert worker.wait(240) < 0
    assert (tmp_path / "t.csv").read_bytes() == expected


def check_a_lost_scheduler_is_named(address, scheduler, town, expected, tmp_path):
    same = {"out": tmp_path / "resumed.csv", **OPTIONS}
    with pytest.raises(InputError, match="Finished rows are kept"):
        sweep(town, VARY, scheduler=address, progress=lambda n, _: n and scheduler.kill(), **same)
    assert same["out"].read_text().count("\n") > 1
    sweep(town, VARY, workers=1, **same)
    assert same["out"].read_bytes() == expected


@pytest.mark.parametrize("listens", [False, True])
def test_an_unreachable_scheduler_is_named(town, listens, monkeypatch):
    monkeypatch.setattr(cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as mute:
        mute.bind(("127.0.0.1", 0))
        if listens:
            mute.listen()
        address = f"tcp://127.0.0.1:{mute.getsockname()[1]}"
        with pytest.raises(InputError, match=f"{address}: cannot reach it"):
            sweep(town, VARY, scheduler=address, **OPTIONS)


def test_without_the_extra_it_says_how_to_install_it(town, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r'pip install "\.\[cluster\]"'):
        sweep(town, VARY, scheduler="tcp://127.0.0.1:0", **OPTIONS)

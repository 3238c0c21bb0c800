"""The cache of compiled code heals by itself, and never serves code whose sources have changed."""

import runpy
import sys

import pytest

from hetgame import compiled

HELPER = """\
from hetgame.compiled import inlined

@inlined
def helper(x):
    return {}
"""
KERNEL = """\
from hetgame.compiled import compiled
from some_constants import OFFSET
from some_helpers import helper

@compiled
def kernel(x):
    return helper(x) + OFFSET
"""


@pytest.fixture
def run(tmp_path, monkeypatch):
    """Call a kernel as a new process would: gives its answer, and whether the cache served it."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(compiled, "cache_folder", compiled.cache_folder.__wrapped__)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "some_constants.py").write_text("OFFSET = 0")
    (tmp_path / "some_helpers.py").write_text(HELPER.format("2 * x"))
    (tmp_path / "kernel.py").write_text(KERNEL)
    monkeypatch.syspath_prepend(tmp_path)

    def call():
        kernel = runpy.run_path(str(tmp_path / "kernel.py"))["kernel"]
        try:
            return kernel(21), bool(kernel.stats.cache_hits)
        finally:
            del sys.modules["some_constants"], sys.modules["some_helpers"]

    assert call() == (42, False)
    return call


def flip_a_byte(data):
    place = len(data) // 2
    return data[:place] + bytes([data[place] ^ 0xFF]) + data[place + 1 :]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_file_is_compiled_again_and_replaced(run, tmp_path, suffix):
    (file,) = (tmp_path / "cache").rglob(f"kernel*.{suffix}")
    whole = file.read_bytes()
    damaged = [b"", whole[:100], whole[:-1], bytes(len(whole)), b"garbage"]
    if suffix == "nbc":
        damaged.append(flip_a_byte(whole))
    for content in damaged:
        file.write_bytes(content)
        assert run() == (42, False)
        assert run() == (42, True)


def test_an_index_that_names_a_wrong_file_is_replaced(run, tmp_path):
    (index,) = (tmp_path / "cache").rglob("kernel*.nbi")
    for name in (b".\0.nbc", b"./.nbc"):
        index.write_bytes(index.read_bytes().replace(b".1.nbc", name))
        assert run() == (42, False)
        assert run() == (42, True)


def test_an_edit_to_another_file_is_noticed(run, tmp_path):
    assert run() == (42, True)
    (tmp_path / "some_helpers.py").write_text(HELPER.format("10 * x"))
    assert run() == (210, False)
    (tmp_path / "some_constants.py").write_text("OFFSET = 100")
    assert run() == (310, False)
    assert run() == (310, True)


def test_old_code_under_a_new_index_is_not_served(run, tmp_path):
    (file,) = (tmp_path / "cache").rglob("kernel*.nbc")
    old = file.read_bytes()
    (tmp_path / "some_constants.py").write_text("OFFSET = 100")
    assert run() == (142, False)
    file.write_bytes(old)  # as if the process had died between writing the two
    assert run() == (142, False)

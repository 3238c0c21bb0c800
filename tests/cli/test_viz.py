"""What `hetgame viz` says when it cannot serve."""

import socket
import sys

import pytest

from hetgame.cli import main


def refusal(capsys, *arguments):
    with pytest.raises(SystemExit, match="2"):
        main(["viz", "--no-open", *arguments])
    return capsys.readouterr().err


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = str(taken.getsockname()[1])
        assert f"port {port}" in refusal(capsys, "--port", port)


def test_without_the_extra_it_says_how_to_install_it(capsys, monkeypatch):
    monkeypatch.setitem(sys.modules, "solara", None)
    assert 'pip install ".[viz]"' in refusal(capsys)


def test_too_many_users_are_refused_before_the_server_starts(capsys, monkeypatch):
    monkeypatch.setattr("os.execve", lambda *_: pytest.fail("it began to serve"))
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    said = refusal(capsys, "--port", port, "--set", "user_density_per_km2=1e5")
    assert "at most 300,000" in " ".join(said.split())

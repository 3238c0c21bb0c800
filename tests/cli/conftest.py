"""The command line, called in this process."""

import pytest

from hetgame.cli import main


@pytest.fixture
def hetgame(capsys, tmp_path, monkeypatch, small_pictures):
    """Runs a command in an empty folder, checks its exit status, and gives what it printed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "160")
    monkeypatch.setattr("hetgame.cli.progress.QUIET_S", 3600)  # however slow the machine is

    def call(*arguments, status=0):
        with pytest.raises(SystemExit) as ended:
            main(list(arguments))
        printed = capsys.readouterr()
        assert ended.value.code == status, printed.err
        return printed

    return call


@pytest.fixture
def stop_painting(monkeypatch):
    """Once this is called, figures are made and saved empty. Painting takes most of a small run."""
    return lambda: monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda *_, **__: None)

"""Every study runs in quick mode, writes its three files, and shows what the manual says."""

from importlib import import_module
from pathlib import Path

import pandas as pd
import pytest

FOLDER = Path(__file__).parents[2] / "scenarios"


@pytest.fixture
def runner(monkeypatch):
    monkeypatch.syspath_prepend(FOLDER)
    return import_module("run_studies")


def paper_map(data):
    macro = (data.tier == "macro").groupby(data.method).mean()
    assert macro["ssaua"] < macro["max-power"]


def paper_density(data):
    ssaua, plain = (data[data.method == m].reset_index() for m in ("ssaua", "max-power"))
    assert (ssaua.simulated_mbps > plain.simulated_mbps).all()
    dense = ssaua.iloc[-1]
    assert dense.formula_mbps < dense.optimum_mbps < dense.upper_bound_mbps


def paper_path_loss(data):
    assert list(data.simulated_mbps) == pytest.approx(list(data.load_aware_mbps), rel=0.15)


def paper_bias(data):
    assert list(data.groupby(["user_density_per_km2", "method"]).bias.sum()) == pytest.approx(
        [1] * 6
    )


def paper_surcharges(data):
    assert list(data.groupby(["user_density_per_km2", "method"]).surcharge.min()) == [0] * 6


def paper_run_time(data):
    rates = data.pivot(index=["tiers", "network"], columns="method", values="mean_rate_mbps")
    assert (rates.exact > rates.ssaua).all()


def paper_median(data):
    median = data.set_index("method").median_mbps
    assert median["ssaua"] < median["max-power"] < median["fair"]


@pytest.mark.parametrize("name", sorted(path.stem for path in FOLDER.glob("paper_*.py")))
def test_quick_study(runner, name, tmp_path):
    runner.main([name, "--quick", "--out", str(tmp_path)])
    assert (tmp_path / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / f"{name}.pdf").read_bytes().startswith(b"%PDF")
    globals()[name](pd.read_csv(tmp_path / f"{name}.csv"))


def test_an_unknown_study_is_refused_before_any_runs(runner, tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        runner.main(["paper_bias", "nonsense", "--out", str(tmp_path)])
    assert "no study is called 'nonsense'" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())

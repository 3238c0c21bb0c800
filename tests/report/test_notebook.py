"""What Jupyter shows, asked for through IPython's own display formatter."""

import subprocess
import sys
from xml.etree import ElementTree

import pytest
from IPython.core.formatters import DisplayFormatter

import hetgame
from hetgame.results import Note

NAME = "<i>$a & b$"


@pytest.fixture(scope="module")
def scenario():
    """A grid, so that every result has a warning that quotes the tier's name."""
    changes = {"area.side_km": 2, "tiers.macro.layout": "hex", "tiers.macro.name": NAME}
    return hetgame.load_scenario("paper", changes)


def shown(result):
    """The page, which must be well formed, and its table cells."""
    page = ElementTree.fromstring(DisplayFormatter().format(result)[0]["text/html"])
    assert page.find(".//i") is None
    assert "tex2jax_ignore" in page.get("class")
    assert result.warnings
    sentences = [p.text for p in page.iter("p")]
    for message in result.warnings:
        assert f"{'Note' if isinstance(message, Note) else 'Warning'}: {message}" in sentences
    return [cell.text for cell in page.iter("td")]


@pytest.mark.parametrize(
    ("function", "options"),
    [("solve", {}), ("play", {"agents": 100}), ("simulate", {"drops": 2})],
)
def test_a_result_is_a_table_with_its_warnings_and_names_stay_text(scenario, function, options):
    result = getattr(hetgame, function)(scenario, **options)
    assert any(NAME in warning for warning in result.warnings)
    cells = shown(result)
    assert NAME in cells
    assert f"{result.tiers[1].association_share:.1%}" in cells


def test_a_comparison_and_each_of_its_rows_are_tables(scenario):
    comparison = hetgame.compare(scenario, methods=["fair"], drops=2)
    cells = shown(comparison)
    assert cells[cells.index("fair") + 1] == f"{comparison.methods[1].design.mean_rate_mbps:.4g}"
    assert NAME in shown(comparison.methods[1])


def test_a_scenario_is_a_short_table_of_what_it_states(scenario):
    group = {"name": "<i>old", "share": 0.2}
    for each in (scenario.changed({"groups": [group]}), hetgame.place(scenario)):
        page = ElementTree.fromstring(DisplayFormatter().format(each)[0]["text/html"])
        rows = [[cell.text for cell in row] for row in page.iter("tr")]
        assert page.find(".//i") is None and len(rows) < 15
        macro = dict(zip(*rows[:2], strict=True))
        assert (macro["Name"], macro["Power (dBm)"], macro["Layout"]) == (NAME, "56", "hex")
        assert ["Side of the area (km)", "2"] in rows and "Tilt (°)" not in macro
        assert (["<i>old", "0.2"] in rows) == bool(each.groups)
    assert "text/html" not in DisplayFormatter().format(scenario.area)[0]


def test_a_survey_is_a_table(tmp_path):
    rows = [f"{8 + k % 3 / 100},{47 + k // 3 / 100},{NAME}" for k in range(9)]
    (tmp_path / "sites.csv").write_text("\n".join(["lon,lat,kind", *rows, "none,47,other"]))
    sites = hetgame.Sites(file=str(tmp_path / "sites.csv"), tier_column="kind")
    assert shown(hetgame.survey_sites(sites))[-2:] == [NAME, "9"]


def test_a_part_of_a_result_is_plain_text(scenario, capsys):
    assert set(DisplayFormatter().format(hetgame.solve(scenario).tiers[0])[0]) == {"text/plain"}
    assert capsys.readouterr() == ("", "")


def test_a_design_shows_without_mesa_and_figures_without_pyplot():
    script = """
import sys
from IPython.core.formatters import DisplayFormatter
import hetgame

show = DisplayFormatter().format
design = hetgame.solve(hetgame.load_scenario("paper", {"area.side_km": 1}))
assert "<table>" in show(design)[0]["text/html"]
assert "mesa" not in sys.modules
table = hetgame.sweep(design.scenario.written, {"user_density_per_km2": [50, 100]}, workers=1)
for figure in hetgame.plot_map(design), hetgame.plot_sweep(table):
    assert show(figure)[0]["image/png"].startswith(b"\\x89PNG")
assert "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

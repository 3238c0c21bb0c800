from rich.console import Console

import hetgame
from hetgame.report.blocks import ReportSection
from hetgame.report.kinds import report_of
from hetgame.report.render.terminal import print_blocks


def test_a_narrow_terminal_keeps_markup_as_text(capsys):
    scenario = hetgame.load_scenario("paper", {"tiers.macro.name": "[b]m"})
    print_blocks(Console(width=70), report_of(hetgame.solve(scenario)).shown("full"))
    printed = capsys.readouterr().out
    assert "[b]m" in printed and "2.667" in printed and "…" not in printed


def test_a_table_that_is_too_wide_wraps_between_words():
    header = ["Users per km²", "Mean rate (Mbit/s)", "Median rate (Mbit/s)", "Utilisation"]
    header += ["5th percentile rate (Mbit/s)", "Share of users refused", "Share not carried"]
    console = Console(width=80, record=True)
    print_blocks(console, [ReportSection("Sweep", [[header, ["50", *["19.5"] * 6]]])])
    text = console.export_text()
    assert set(" ".join(header).split()) <= set(text.split())
    assert max(map(len, text.splitlines())) <= 80

from rich.console import Console

import hetgame
from hetgame.report.terminal import print_design


def test_a_narrow_terminal_keeps_markup_as_text(capsys):
    scenario = hetgame.load_scenario("paper", {"tiers.macro.name": "[b]m"})
    print_design(Console(width=70), hetgame.solve(scenario))
    printed = capsys.readouterr().out
    assert "[b]m" in printed and "2.667" in printed and "…" not in printed

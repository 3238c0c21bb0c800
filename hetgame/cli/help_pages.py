"""The pages of `--help`: what a command does, examples, and its options in groups."""

from collections.abc import Sequence
from typing import Any

from typer.core import TyperCommand, TyperGroup

SCENARIO = "The scenario"
DESIGN = "The design"
GAME = "The game"
SIMULATION = "The simulation"
OUTPUT = "Output"

_A_SCENARIO_MAY_SET = ("method", "objective", "game", "pricing")  # in its [defaults]
_OTHER = "Options"
_LAST = (SCENARIO, DESIGN, GAME, SIMULATION, OUTPUT)  # a command's own groups stand before these


def examples(*pairs: tuple[str, str]) -> str:
    """Pairs of what an example does and its command, as the lines that a page shows."""
    return "\n".join(f"# {purpose}\n{command}" for purpose, command in pairs)


def _write_examples(formatter: Any, text: str | None) -> None:
    """They are not wrapped, so that each can be copied."""
    if text:
        with formatter.section("Examples"):
            for line in text.splitlines():
                formatter.write(f"{' ' * formatter.current_indent}{line}\n")


def _argument_name(parameter: Any) -> str:
    return str(parameter.metavar or parameter.name.upper()).strip("[].")


def _entry(parameter: Any) -> tuple[str, str]:
    """A parameter as it is typed, and what it means."""
    meaning = parameter.help or ""
    if parameter.param_type_name == "argument":
        typed = _argument_name(parameter)
    else:
        typed = ", ".join([*parameter.opts, *parameter.secondary_opts])
        if parameter.is_flag:
            return typed, meaning
        usual = "COLUMN" if parameter.name.endswith("_column") else "VALUE"
        typed += f" {parameter.metavar or usual}"
    if parameter.name in _A_SCENARIO_MAY_SET and parameter.default is not None:
        meaning += f" [default: the scenario's, or {parameter.default}]"
    elif parameter.default is not None and not parameter.required:
        meaning += f" [default: {parameter.default}]"
    return typed, meaning


def _write_groups(formatter: Any, parameters: Sequence[Any]) -> None:
    groups: dict[str, list[tuple[str, str]]] = {}
    for parameter in parameters:
        usual = "Arguments" if parameter.param_type_name == "argument" else _OTHER
        title = getattr(parameter, "rich_help_panel", None) or usual
        groups.setdefault(title, []).append(_entry(parameter))
    last = [title for title in (*_LAST, _OTHER) if title in groups]
    for title in [*(title for title in groups if title not in last), *last]:
        with formatter.section(title):
            formatter.write_dl(groups[title])


class CommandHelp(TyperCommand):
    """A command whose `epilog` holds its examples."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        """What follows the command's name, as in `[OPTIONS] [SCENARIO...]`."""
        pieces = ["[OPTIONS]"]
        for parameter in self.params:
            if parameter.param_type_name == "argument":
                name = _argument_name(parameter)
                if parameter.nargs < 0:
                    name += "..."
                pieces.append(name if parameter.required else f"[{name}]")
        return pieces

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Write the page."""
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        _write_examples(formatter, self.epilog)
        _write_groups(formatter, self.params)


class MainHelp(TyperGroup):
    """The page that lists the commands."""

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """Write the page."""
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        _write_examples(formatter, self.epilog)
        with formatter.section("Commands"):
            formatter.write_dl([(name, own.help or "") for name, own in self.commands.items()])
        _write_groups(formatter, self.params)

"""The manual's examples print what it shows, its links lead somewhere, and it is complete."""

import re
import runpy
import shutil
from pathlib import Path
from typing import get_args

import pytest
from typer.main import get_command

import hetgame
from hetgame.cli import app
from hetgame.options import OPTIONS
from hetgame.scenario.base import Section

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = runpy.run_path(str(ROOT / "scenarios" / "manual.py"))
NUMBER = re.compile(r"-?\d[\d,.]*")
BLOCK = re.compile(r"^```.*?^```", re.M | re.S)


def text_of(name):
    return (ROOT / "docs" / name).read_text("utf-8")


def words(text):
    """Words and numbers, apart from their punctuation and from the lines of tables."""
    return re.findall(r"-?\d+(?:,\d{3})*(?:\.\d+)?|\w+|%", text)


def agree(shown, printed):
    """Another processor may move a figure by one in its last digit, or by a hundredth of it."""
    if not (NUMBER.fullmatch(shown) and NUMBER.fullmatch(printed)):
        return shown == printed
    last_digit = 10.0 ** -len(shown.partition(".")[2])
    shown, printed = (float(number.replace(",", "")) for number in (shown, printed))
    return abs(shown - printed) <= max(1.001 * last_digit, 0.01 * abs(shown))


def first_missing(shown, printed):
    """The first passage between dots that the output does not have in its turn, if any."""
    rest = words(printed)
    for passage in shown.split("...\n"):
        wanted = words(passage)
        starts = range(len(rest) - len(wanted) + 1)
        found = next((at for at in starts if all(map(agree, wanted, rest[at:]))), None)
        if found is None:
            return passage
        rest = rest[found + len(wanted) :]
    return None


@pytest.mark.parametrize(
    ("shown", "is_true"),
    [
        ("The mean is\n3.04 Mbit/s.\n...\nConverged\n", True),
        ("The mean is 3.1 Mbit/s.\n", True),
        ("The mean is 3.10 Mbit/s.\n", False),
        ("The median is 3.03 Mbit/s.\n", False),
        ("The mean is 3.03 Mbit/s. Converged\n", False),
        ("Converged\n...\nThe mean\n", False),
        ("Converged in 9 rounds.\n", False),
    ],
)
def test_a_wrong_output_is_noticed(shown, is_true):
    printed = "The mean is 3.03 Mbit/s. That is more. Converged"
    assert (first_missing(shown, printed) is None) == is_true


@pytest.mark.parametrize(
    "page", [page for page in PAGES if any(MANUAL["examples"](page))], ids=lambda page: page.name
)
def test_examples_run_and_print_what_is_shown(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "scenarios", tmp_path / "scenarios")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "100")
    monkeypatch.delenv("FORCE_COLOR", raising=False)
    names = {"__name__": "example"}
    for example in MANUAL["examples"](page):
        printed = MANUAL["run"](example, names)
        assert first_missing(example.shown, printed) is None, printed
    for picture in MANUAL["PICTURES"].get(page.name, ()):
        assert Path(picture).exists()


def test_each_command_of_the_tutorial_shows_its_output():
    examples = MANUAL["examples"](ROOT / "docs" / "tutorial.md")
    commands = [example for example in examples if example.language == "console"]
    assert commands and all(words(command.shown) for command in commands)


def test_the_readme_cites_this_version():
    assert f"hetgame {hetgame.__version__}" in PAGES[0].read_text("utf-8")


def links(page):
    """The file and the anchor of each link within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#\s]*)#?([^)]*)\)", page.read_text("utf-8"))
    return [((page.parent / file).resolve() if file else page, anchor) for file, anchor in found]


def anchors(page):
    """The anchors that GitHub makes of a page's headings."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_links_lead_to_files_and_headings():
    broken = [
        f"{page.name}: {file.name}#{anchor}"
        for page in PAGES
        for file, anchor in links(page)
        if not file.exists() or (anchor and anchor not in anchors(file))
    ]
    assert broken == []


def test_the_readme_lists_every_page_and_every_image_is_shown():
    assert {page.resolve() for page in PAGES[1:]} <= {file for file, _ in links(PAGES[0])}
    shown = {file for page in PAGES for file, _ in links(page)}
    assert set((ROOT / "docs" / "images").resolve().iterdir()) <= shown


def tables(section, path=""):
    """Each table of a scenario by its dotted path, with its keys."""
    yield path, {*section.model_fields, *section.other_units} - {"placeholders"}
    for name, field in section.model_fields.items():
        kinds = [field.annotation]
        for kind in kinds:  # which grows
            kinds += get_args(kind)
            if type(kind) is type(Section) and issubclass(kind, Section):
                yield from tables(kind, f"{path}.{name}".lstrip("."))


TABLES = dict(tables(hetgame.Scenario))


@pytest.mark.parametrize("path", TABLES)
def test_every_key_is_described_under_its_table(path):
    assert {"", "tiers", "sites.add", "events"} <= set(TABLES)
    parts = re.split(r"^## ", text_of("scenario.md"), flags=re.M)
    by_title = {part.partition("\n")[0].strip("`[]"): part for part in parts}
    text = text_of("sites.md") if path.startswith("sites") else by_title[path or "The network"]
    named = set(re.findall(r"`(\w+)`", text) + re.findall(r"\b(\w+) = ", text))
    if path == "sites.add":
        named |= set(re.findall(r"\w+", re.search(r"\[\[sites.add\]\].*?```", text, re.S)[0]))
    assert TABLES[path] - named - (set() if path else set(by_title)) == set()


@pytest.mark.parametrize("name", get_command(app).commands)
def test_every_flag_is_described_for_its_command(name):
    options = get_command(app).commands[name].params
    flags = {flag for option in options for flag in option.opts if flag.startswith("--")}
    rows = re.findall(r"^\| (`--.*?) \| (`.*?) \|", text_of("commands.md"), re.M)
    listed = " ".join(row for row, commands in rows if f"`{name}`" in commands)
    assert set(re.findall(r"--[\w-]+", listed)) <= flags
    own_page = {"sites": "sites.md", "calibrate": "calibration.md", "sweep": "sweeps.md"}.get(name)
    listed += text_of(own_page) if own_page else ""
    assert flags - set(re.findall(r"`(--[\w-]+)", listed)) == set()


@pytest.mark.parametrize("name", [name for name, option in OPTIONS.items() if option.choices])
def test_every_choice_of_an_option_is_listed(name):
    row = re.search(rf"^\| `{OPTIONS[name].flag}` .*", text_of("commands.md"), re.M)[0]
    assert [choice for choice in OPTIONS[name].choices if f"`{choice}`" not in row] == []

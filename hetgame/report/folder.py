"""A report's folder: one self-contained page, with its figures and data as files beside it."""

from base64 import b64encode
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from jinja2 import Template
from matplotlib.figure import Figure

from hetgame import __version__
from hetgame.report.content.text import Section
from hetgame.report.render.markup import parts_html
from hetgame.report.saving import save
from hetgame.report.style import PRINT_DPI, figure_bytes
from hetgame.results import Note


@dataclass(frozen=True)
class Picture:
    """A figure, the `name` of its files, and what the page says over and under it."""

    name: str
    title: str
    figure: Figure
    caption: str


@dataclass(frozen=True)
class Page:
    """What a page shows, of which any `opening` or `answer` comes first and the `verdict` next.

    Notes among the `warnings` stand apart, at the end. The `command` gives it again from the
    `scenarios`, which are TOML by file name. Those that are `saved` are also in its folder.
    """

    verdict: str
    warnings: Sequence[str]
    sections: Sequence[Section | Picture]
    pictures: Sequence[Picture]
    command: str
    scenarios: Mapping[str, str]
    answer: str = ""
    title: str = "hetgame report"
    opening: Sequence[str] = ()
    saved: Sequence[str] = ()


def write_folder(
    folder: Path,
    page: Page,
    data: Mapping[str, bytes | str],
    formats: Iterable[str] = (),
    unshown: Sequence[Picture] = (),
    inputs: Collection[Path] = (),
) -> None:
    """Make every file in memory, then write all or none. Figures are PNG, and any `formats`."""
    blocks = [*page.sections, *page.pictures]
    shown = [block for block in blocks if isinstance(block, Picture)]
    images = {
        f"{picture.name}.{kind}": figure_bytes(picture.figure, kind, PRINT_DPI)
        for picture in (*shown, *unshown)
        for kind in dict.fromkeys(("png", *formats))
    }
    template = files("hetgame.report.render").joinpath("page.html").read_text(encoding="utf-8")
    html = Template(template, autoescape=True).render(
        page=page,
        blocks=blocks,
        warnings=[warning for warning in page.warnings if not isinstance(warning, Note)],
        notes=[warning for warning in page.warnings if isinstance(warning, Note)],
        parts_html=parts_html,
        embedded={p.name: b64encode(images[f"{p.name}.png"]).decode() for p in shown},
        version=__version__,
    )
    contents = {**images, **data, "report.html": html}
    save(folder, contents, inputs)

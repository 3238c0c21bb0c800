"""A report's blocks as one page that needs no other file, and its figures as files."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from importlib.resources import files

from jinja2 import Template

from hetgame import __version__
from hetgame.report.blocks import Answer, Block, Picture, ReportSection, Title, messages_in
from hetgame.report.render.markup import parts_html
from hetgame.report.saving import PAGE_FILE
from hetgame.report.style import PRINT_DPI, figure_bytes
from hetgame.results import Note

_UNTITLED = "hetgame report"


def page_files(
    blocks: Sequence[Block],
    formats: Sequence[str],
    command: str,
    scenarios: Mapping[str, str],
    copies: Sequence[str] = (),
) -> dict[str, bytes | str]:
    """The page, and each figure in each of the `formats`, by the names of their files.

    The answer and the warnings come first, and the notes last. The `command` gives the result
    again from the `scenarios`, which are TOML by file name. Some may have `copies` in the folder.
    """
    pictures = [block for block in blocks if isinstance(block, Picture)]
    images = {
        f"{picture.name}.{kind}": figure_bytes(picture.figure, kind, PRINT_DPI)
        for picture in pictures
        for kind in formats
    }
    shown = [picture for picture in pictures if picture.shown]
    answers = [block for block in blocks if isinstance(block, Answer)]
    messages = messages_in(blocks)
    template = files("hetgame.report.render").joinpath("page.html").read_text(encoding="utf-8")
    html = Template(template, autoescape=True).render(
        title=next((block.text for block in blocks if isinstance(block, Title)), _UNTITLED),
        opening=[text for answer in answers for text in answer.paragraphs],
        warnings=[message for message in messages if not isinstance(message, Note)],
        body=[block for block in blocks if isinstance(block, ReportSection) or block in shown],
        embedded={each.name: b64encode(images[f"{each.name}.png"]).decode() for each in shown},
        notes=[message for message in messages if isinstance(message, Note)],
        command=command,
        scenarios=scenarios,
        copies=copies,
        version=__version__,
        parts_html=parts_html,
    )
    return {**images, PAGE_FILE: html}

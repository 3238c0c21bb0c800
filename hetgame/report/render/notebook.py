"""A report's blocks as Jupyter shows them."""

from collections.abc import Iterator

from hetgame.report.blocks import Answer, Block, ReportSection, Title, messages_in
from hetgame.report.kinds import report_of
from hetgame.report.render.markup import element, parts_html
from hetgame.results import Note

_WARNING_STYLE = "border-left: 4px solid #E69F00; padding-left: .6em"


def notebook_html(result: object) -> str | None:
    """What `--verbose` prints of a result, with its warnings. None for a part of a result."""
    report = report_of(result)
    if report is None:
        return None
    blocks = report.shown("full")
    elements = [html for block in blocks for html in _block_html(block)]
    body = "\n".join([*elements, *map(_message_html, messages_in(blocks))])
    # These classes stop Jupyter from setting the text between two dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>'


def _block_html(block: Block) -> Iterator[str]:
    match block:
        case Title():
            yield element("h3", block.text)
        case Answer():
            yield parts_html(block.paragraphs)
        case ReportSection():
            yield element("h4", block.title)
            yield parts_html(block.parts)


def _message_html(message: str) -> str:
    if isinstance(message, Note):
        return element("p", f"Note: {message}")
    return element("p", f"Warning: {message}", f' style="{_WARNING_STYLE}"')

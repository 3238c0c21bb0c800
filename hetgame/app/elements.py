"""The few kinds of element that the page is made of."""

from importlib.resources import files
from typing import Any

import ipyvue
import solara
import traitlets


def box(css: str = "", tag: str = "div") -> Any:
    """A container."""
    return solara.v.Html(tag=tag, class_=css)


def text(tag: str, words: str, css: str = "") -> Any:
    """Words that stay text, whatever a user has called a tier."""
    return solara.v.Html(tag=tag, children=[words], class_=css)


def resource(name: str) -> str:
    """The text of one of the page's files."""
    return files("hetgame.app").joinpath(name).read_text(encoding="utf-8")


class Browser(ipyvue.VueTemplate):
    """What only the browser can do.

    It presses Play each time that `count` changes, since Mesa has no other way to start its loop.
    It names Mesa's and Solara's controls. It gives the `screen`: a picture's width on the page,
    and the screen's dots to a pixel.
    """

    count = traitlets.Int(0).tag(sync=True)
    screen = traitlets.List(traitlets.Float()).tag(sync=True)
    template = traitlets.Unicode(resource("browser.vue")).tag(sync=True)

"""The few kinds of element that the page is made of."""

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


class PlayPresser(ipyvue.VueTemplate):
    """Presses Play each time that `count` changes. Mesa has no other way to start its loop."""

    count = traitlets.Int(0).tag(sync=True)
    template = traitlets.Unicode(
        """<template><span></span></template>
        <script>
        module.exports = {watch: {count() {
          [...document.querySelectorAll("button")].find(b => b.textContent.trim() == "▶")?.click();
        }}};
        </script>"""
    ).tag(sync=True)

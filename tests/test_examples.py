"""The examples in the package's docstrings run, in an empty folder, and print what they show."""

import doctest
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import hetgame

PACKAGE = Path(hetgame.__file__).parent
MODULES = [
    ".".join(file.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for file in sorted(PACKAGE.rglob("*.py"))
    if ">>> " in file.read_text("utf-8")
]


@pytest.mark.parametrize("name", MODULES)
def test_the_examples_of_a_module(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    failed, tried = doctest.testmod(
        import_module(name),
        extraglobs={"hetgame": hetgame, "np": np},
        optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE,
        verbose=False,
        report=False,
    )
    assert tried > 0
    assert failed == 0

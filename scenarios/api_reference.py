"""Write docs/api.md from the signatures and docstrings: python scenarios/api_reference.py

It reads hetgame's own source text, so the page is the same under any Python and any library.
"""

import ast
import inspect
import pkgutil
import re
import sys
from collections.abc import Iterable, Iterator
from dataclasses import is_dataclass
from functools import cache
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any

import hetgame
import hetgame.game
from hetgame.game.environment import HetNetEnv
from hetgame.results import Result
from hetgame.scenario.base import Section
from hetgame.sites import Assumption

PAGE = Path(__file__).parents[1] / "docs" / "api.md"
WIDTH = 100
NOT_FOR_SCRIPTS = ("_released", "app", "cli")
HEAD = """\
# Python API

These are the public names, which later versions keep. Every other name and module is internal, and
may change. [Python and Mesa](python.md) has examples, and `help` shows one for each function.

The arguments of a scenario's classes are [the keys of its file](scenario.md), and those of a game
are [its options](game.md#options). A `ScenarioSource` is a scenario, a built-in name or the path of
a file, and an `Array` is NumPy's. Results have `to_dict()` and `to_json()`, and their fields are
the keys of the commands' JSON. `python scenarios/api_reference.py` makes this page from the
docstrings, so edit those."""


def packages(top: ModuleType = hetgame) -> Iterator[ModuleType]:
    """The packages that export names, each before those inside it."""
    if getattr(top, "__all__", None):
        yield top
    for inner in pkgutil.iter_modules(top.__path__):
        if inner.ispkg and inner.name not in NOT_FOR_SCRIPTS:
            yield from packages(import_module(f"{top.__name__}.{inner.name}"))


def exports(package: ModuleType) -> dict[str, Any]:
    """What a package exports, by name."""
    return {name: getattr(package, name) for name in sorted(package.__all__)}


def is_defined_here(thing: Any) -> bool:
    """Whether it is a function or a class of hetgame, and not a constant or an alias of a type."""
    is_code = inspect.isclass(thing) or inspect.isfunction(inspect.unwrap(thing))
    return is_code and thing.__module__.startswith("hetgame")


@cache
def definition(thing: Any) -> Any:
    """The syntax tree of a function or a class."""
    return ast.parse(inspect.getsource(thing)).body[0]


def public_bases(cls: type) -> list[type]:
    """The bases that have entries of their own."""
    public = {*hetgame.__all__, *hetgame.game.__all__}
    return [base for base in cls.__bases__ if base.__name__ in public]


def own_classes(cls: type) -> list[type]:
    """The class and its bases within hetgame, but for those that are described elsewhere."""
    described = {Result, Section, *(each for base in public_bases(cls) for each in base.__mro__)}
    bases = [base for base in cls.__mro__[1:] if base.__module__.startswith("hetgame")]
    return [cls, *(base for base in bases if base not in described)]


def arguments(function: Any, node: ast.FunctionDef) -> list[str]:
    """Each argument with its type as written, and the value of its default."""
    written = {arg.arg: arg.annotation for arg in ast.walk(node.args) if isinstance(arg, ast.arg)}
    parts = []
    for name, parameter in inspect.signature(function).parameters.items():
        if name in ("self", "cls"):
            continue
        if parameter.kind == parameter.KEYWORD_ONLY and not any(p[0] == "*" for p in parts):
            parts.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        text = stars + name + (f": {annotation(written[name])}" if written[name] else "")
        default = parameter.default
        if default is not parameter.empty:
            text += f" = {getattr(default, '__name__', None) or repr(default)}"
        parts.append(text)
    return parts


def annotation(node: ast.expr) -> str:
    """A type as it is written, without quotes."""
    return node.value if isinstance(getattr(node, "value", None), str) else ast.unparse(node)


def signature(name: str, function: Any, node: ast.FunctionDef) -> str:
    """A block of code with the call, on one line if it fits."""
    parts = arguments(function, node)
    result = f" -> {annotation(node.returns)}" if node.returns and node.name != "__init__" else ""
    call = f"{name}({', '.join(parts)}){result}"
    if len(call) > WIDTH:
        lines = [f"{name}(", "   "]
        for part in parts:
            if len(f"{lines[-1]} {part},") > WIDTH:
                lines.append("   ")
            lines[-1] += f" {part},"
        call = "\n".join([*lines, f"){result}"])
    return f"```py\n{call}\n```"


def short_call(name: str, function: Any, node: ast.FunctionDef) -> str:
    """The call without its types."""
    names = [re.sub(r": .*?( = |$)", r"\1", part) for part in arguments(function, node)]
    return f"{name}({', '.join(names).replace(' = ', '=')})"


def without_examples(docstring: str) -> str:
    """A docstring's paragraphs, without its examples or a sentence that leads to one."""
    kept: list[str] = []
    for paragraph in docstring.strip().split("\n\n"):
        if not paragraph.lstrip().startswith(">>>"):
            kept.append(paragraph)
        elif len(kept) > 1 and kept[-1].endswith(":"):
            kept.pop()
    return "\n\n".join(kept)


def on_one_line(text: str) -> str:
    """A text without its line breaks."""
    return " ".join(text.split())


def listed(names: Iterable[Any]) -> str:
    """Names as code, between commas."""
    return ", ".join(f"`{name}`" for name in names)


def members(cls: type) -> Iterator[str]:
    """A line for each public method and property, and for each attribute with a docstring."""
    seen = set()
    for owner in own_classes(cls):
        body = definition(owner).body
        for node, after in zip(body, [*body[1:], None], strict=True):
            if isinstance(node, ast.FunctionDef):
                name = node.name
                shown = name
                text = ast.get_docstring(node)
                function = getattr(owner, name)
                if inspect.isroutine(function) and callable(function):
                    shown = short_call(name, function, node)
            elif isinstance(node, ast.Assign | ast.AnnAssign) and isinstance(after, ast.Expr):
                name = ast.unparse(getattr(node, "target", None) or node.targets[0])
                shown = name
                text = after.value.value
            else:
                continue
            if text and name not in seen and (name[0] != "_" or name == "__call__"):
                seen.add(name)
                yield f"- `{shown}`: {on_one_line(without_examples(text))}"


def fields(cls: type) -> dict[str, str]:
    """The type of each public field that the class declares."""
    return {
        node.target.id: annotation(node.annotation)
        for owner in reversed(own_classes(cls))
        for node in definition(owner).body
        if isinstance(node, ast.AnnAssign) and node.target.id[0] != "_"
    }


def entry(thing: Any) -> Iterator[str]:
    """The paragraphs on one function or class."""
    node = definition(thing)
    name = thing.__name__
    text = ast.get_docstring(node)
    if not text:
        raise ValueError(f"{thing.__module__}.{name} has no docstring")
    yield f"### `{name}`"
    if not inspect.isclass(thing):
        yield from (signature(name, thing, node), without_examples(text))
        return
    for method in node.body:
        if isinstance(method, ast.FunctionDef) and method.name == "__init__":
            yield signature(name, thing.__init__, method)
            text += "\n\n" + (ast.get_docstring(method) or "")
    yield without_examples(text)
    if hasattr(thing, "model_fields"):
        keys = [*thing.model_fields, *thing.other_units]
        yield f"Its keys are {listed(keys)}."
    elif is_dataclass(thing):
        yield f"Its fields are {listed(fields(thing))}."
    for base in public_bases(thing):
        yield f"It also has all that `{base.__name__}` has."
    lines = list(members(thing))
    if lines:
        yield "\n".join(lines)


def short_entry(name: str, thing: Any) -> str:
    """One item of a list: a name or a call, and the first paragraph of its docstring."""
    if not is_defined_here(thing):
        return f"- `{name}`: {constant(thing)}"
    node = definition(thing)
    text = ast.get_docstring(node)
    if not text:
        raise ValueError(f"{thing.__module__}.{name} has no docstring")
    summary = on_one_line(text.partition("\n\n")[0])
    shown = name if inspect.isclass(thing) else short_call(name, thing, node)
    return f"- `{shown}`: {summary}"


def constant(value: Any) -> str:
    """What a name stands for that is neither a function nor a class."""
    if isinstance(value, dict | tuple):
        return f"The names {listed(value)}."
    if isinstance(value, int | float):
        return f"{value:,.12g}."
    return "A type, for annotations."


def held_by(things: list[Any]) -> list[type]:
    """The results that the fields of these hold, at any depth."""
    found = list(things)
    for cls in found:  # which grows
        if is_dataclass(cls):
            for word in re.findall(r"\w+", " ".join(fields(cls).values())):
                inner = getattr(sys.modules[cls.__module__], word, None)
                is_result = is_dataclass(inner) and issubclass(inner, Result | Assumption)
                if is_result and inner not in found:
                    found.append(inner)
    return found[len(things) :]


def described_in_full() -> dict[str, list[Any]]:
    """The functions and classes that most scripts need, under their headings."""
    top = list(exports(hetgame).values())
    game = filter(is_defined_here, exports(hetgame.game).values())
    parts = [thing for thing in game if thing not in top]
    return {
        "Functions of `hetgame`": [thing for thing in top if not inspect.isclass(thing)],
        "Classes of `hetgame`": [thing for thing in top if inspect.isclass(thing)],
        "Further classes of `hetgame.game`": parts,
        "What results hold": held_by(top + parts),
        "What `parallel_env` returns": [HetNetEnv],
    }


def by_package(described: list[Any]) -> Iterator[str]:
    """The paragraphs on each package. What is `described` already is only named."""
    met = {thing.__name__: thing for thing in described}
    yield "## The packages"
    yield "These are the parts from which the names above are made. `help` says more of each."
    repeating = []
    for package in list(packages())[1:]:
        own = exports(package)
        again = [name for name, thing in own.items() if met.get(name) is thing]
        lines = [short_entry(name, thing) for name, thing in own.items() if name not in again]
        met |= own
        if not lines:
            repeating.append(f"- `{package.__name__}`: {listed(again)}")
            continue
        yield f"### `{package.__name__}`"
        if again:
            yield f"Of the names above, it exports {listed(again)}."
        yield "\n".join(lines)
    yield from ("### Packages that export only names above", "\n".join(repeating))


def page() -> str:
    """The whole reference."""
    paragraphs = [HEAD]
    described = []
    for title, things in described_in_full().items():
        paragraphs += [f"## {title}", *(text for thing in things for text in entry(thing))]
        described += things
    paragraphs += by_package(described)
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")

"""The rules of plain lines and of examples that ruff cannot keep."""

import ast
import inspect
import runpy
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCES = sorted([*(ROOT / "hetgame").rglob("*.py"), *(ROOT / "scenarios").glob("*.py")])


def is_truth(node):
    called = node.func.id if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else ""
    negated = isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.Not)
    return negated or called in ("all", "any", "bool") or isinstance(node, ast.Compare | ast.BoolOp)


def is_text_or_list(node):
    is_text = isinstance(node, ast.Constant) and isinstance(node.value, str)
    return is_text or isinstance(node, ast.JoinedStr | ast.List | ast.Tuple)


def fault_of(node):
    if isinstance(node, ast.NamedExpr):
        return "an assignment inside an expression"
    if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
        sides = (node.left, node.right)
        if any(map(is_text_or_list, sides)) and any(map(is_truth, sides)):
            return "a multiplication that stands for an if"
    return None


def faults(source):
    nodes = ast.walk(ast.parse(source))
    return [f"{node.lineno}: {fault_of(node)}" for node in nodes if fault_of(node)]


def test_the_check_tells_packed_lines_from_plain_ones():
    packed = ["print(n := 1)", "'s' * (n != 1)", "[x] * bool(x)", "(not x) * f'{y}'"]
    plain = ["'-' * width", "rates * (loads > 0)", "[0] * len(x)"]
    assert [line for line in packed + plain if faults(line)] == packed


def test_lines_are_plain():
    found = [
        f"{file.relative_to(ROOT)}:{fault}"
        for file in SOURCES
        for fault in faults(file.read_text("utf-8"))
    ]
    assert not found, "\n".join(found)


def test_each_public_function_has_an_example():
    modules = runpy.run_path(str(ROOT / "scenarios" / "api_reference.py"))["packages"]()
    public = [
        inspect.unwrap(getattr(module, name)) for module in modules for name in module.__all__
    ]
    lacking = {
        f"{function.__module__}.{function.__name__}"
        for function in filter(inspect.isfunction, public)
        if ">>> " not in (function.__doc__ or "")
    }
    assert not lacking, "\n".join(sorted(lacking))


def test_no_two_classes_share_a_name():
    files_by_name = defaultdict(list)
    for file in (ROOT / "hetgame").rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.ClassDef):
                files_by_name[node.name.lstrip("_")].append(str(file.relative_to(ROOT)))
    assert "Scenario" in files_by_name
    assert {name: files for name, files in files_by_name.items() if len(files) > 1} == {}

"""Rules of the source that no linter holds. import-linter has those about imports."""

import ast
from collections import defaultdict
from pathlib import Path

ROOT = Path(__file__).parents[1]
SOURCE = {
    str(path.relative_to(ROOT)): ast.parse(path.read_text(encoding="utf-8"))
    for package in ("solver_core", "custom_components", "peakless")
    for path in (ROOT / package).rglob("*.py")
}
DOCUMENTED_TWINS = {"Problem": {"solver_core/community/allocation/problem.py", "solver_core/market/messages.py"}}
"""The manual names the one, and the hub's protocol the other."""


def test_a_class_name_has_one_meaning():
    files = defaultdict(set)
    for file, tree in SOURCE.items():
        for node in tree.body:
            if isinstance(node, ast.ClassDef):
                files[node.name].add(file)
    assert {name: each for name, each in files.items() if len(each) > 1} == DOCUMENTED_TWINS


def test_no_conditional_expression_is_nested_in_another():
    nested = [
        f"{file}:{node.lineno}"
        for file, tree in SOURCE.items()
        for node in ast.walk(tree)
        if isinstance(node, ast.IfExp) and sum(isinstance(each, ast.IfExp) for each in ast.walk(node)) > 1
    ]
    assert nested == []

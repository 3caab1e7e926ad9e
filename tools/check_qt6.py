"""Looks up the names that the plugin takes from Qt or from QGIS, without running it.

With a Python that has PyQt6 it checks Qt's names there. With QGIS's Python it checks that QGIS's
names exist and that its enums are scoped, as PyQt6 demands. It cannot see a method that is called
on an object, except for those that Qt 6 is known to have dropped.
"""

from __future__ import annotations

import ast
import importlib
import importlib.util
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
QT6 = importlib.util.find_spec("PyQt6") is not None
# qgis.PyQt keeps these where Qt 5 had them.
MOVED = {"QAction", "QActionGroup", "QShortcut", "QUndoCommand", "QUndoStack"}
DROPPED = {"exec_", "print_", "setResizeMode", "toTime_t", "setCodec", "setWeight", "delta"}


def imported(module: str, name: str) -> Any:
    """None for what is not this run's to check."""
    if module.startswith("qgis.PyQt") != QT6 or not module.startswith("qgis."):
        return None
    module = "PyQt6.QtGui" if name in MOVED else module.replace("qgis.PyQt", "PyQt6")
    return getattr(__import__(module, fromlist=[name]), name)


def is_unscoped(owner: Any, value: Any) -> bool:
    kind = type(value)
    is_member = "enum" in type(kind).__name__.lower()
    return is_member and isinstance(owner, type) and owner is not kind


def problems(tree: ast.AST, checked: set[str]) -> Iterator[tuple[int, str]]:
    names = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and node.module and not node.level:
            if node.module.startswith("PyQt"):
                yield node.lineno, "import Qt through qgis.PyQt"
            for alias in node.names:
                try:
                    names[alias.asname or alias.name] = imported(node.module, alias.name)
                except AttributeError:
                    yield node.lineno, f"{node.module} has no {alias.name}"

    def resolve(node: ast.AST) -> Any:
        if isinstance(node, ast.Attribute):
            owner = resolve(node.value)
            return getattr(owner, node.attr, None) if owner is not None else None
        return names.get(node.id) if isinstance(node, ast.Name) else None

    for node in ast.walk(tree):
        if not isinstance(node, ast.Attribute):
            continue
        owner, text = resolve(node.value), ast.unparse(node)
        if node.attr in DROPPED:
            yield node.lineno, f"Qt 6 has dropped or changed {node.attr}"
        if owner is not None:
            checked.add(text)
            if not hasattr(owner, node.attr):
                yield node.lineno, f"there is no {text}"
            elif is_unscoped(owner, getattr(owner, node.attr)):
                yield node.lineno, f"{text} is not scoped"


def main() -> int:
    checked: set[str] = set()
    found = [
        f"{path.relative_to(ROOT)}:{line}: {problem}"
        for path in sorted([ROOT / "__init__.py", *ROOT.glob("plugin/**/*.py")])
        for line, problem in problems(ast.parse(path.read_text("utf-8")), checked)
    ]
    print(*found, f"{len(checked)} names checked in {'PyQt6' if QT6 else 'QGIS'}", sep="\n")
    return bool(found)


if __name__ == "__main__":
    sys.exit(main())

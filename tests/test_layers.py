"""Imports run one way, as docs/architecture.md lays out."""

import ast
from graphlib import TopologicalSorter

from tests.processes import ROOT

# Lowest first. Parts in one layer may use each other, though never in a circle.
LAYERS = [
    "former_names problem support version",
    "mip native",
    "models rules",
    "aims explaining",
    "tables",
    "invented learning",
    "solvers",
    "project year",
    "record",
    "study workbench",
    "warmup",
    "cli __init__ __main__",
]
LAYER_OF = {part: level for level, layer in enumerate(LAYERS) for part in layer.split()}


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def test_the_engine_imports_only_downwards():
    uses = {part: set() for part in LAYER_OF}
    for path in (ROOT / "engine").rglob("*.py"):
        part = path.relative_to(ROOT).with_suffix("").parts[1]
        for package, *inside in (name.split(".") for name in imported_by(path)):
            assert package != "pages", path
            assert package != "streamlit" or path.stem == "launcher", path
            if package == "engine" and inside[0] != part:
                assert LAYER_OF[inside[0]] <= LAYER_OF[part], (path, inside[0])
                uses[part].add(inside[0])
    TopologicalSorter(uses).prepare()

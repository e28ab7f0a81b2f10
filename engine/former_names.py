"""Keeps modules importable under the names that they were released with."""

import sys
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

FORMER_NAMES = {
    "engine.errors": "engine.problem.errors",
    "engine.generators": "engine.invented.generators",
    "engine.instance": "engine.problem.instance",
    "engine.plan": "engine.problem.plan",
    "engine.project.record": "engine.project.year",
    "engine.result": "engine.problem.result",
    "engine.samples": "engine.invented.samples",
    "engine.search": "engine.solvers.pipeline",
    "engine.settings": "engine.problem.settings",
    "engine.solvers.auto": "engine.solvers.local_search",
}


class FormerNames(MetaPathFinder, Loader):
    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:  # type: ignore[override]
        return ModuleSpec(name, self) if name in FORMER_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        # The importer hands out whatever it then finds under the name.
        sys.modules[module.__name__] = import_module(FORMER_NAMES[module.__name__])

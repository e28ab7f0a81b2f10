"""What a plan was made with, so that it can be checked and made again."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict

from engine.aims.statements import aims_in_force
from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.tables.export.describing import stated_rules
from engine.version import VERSION

_ALWAYS_STATED = ("model", "algorithm", "seed")


def provenance(
    instance: Instance, settings: Settings, model: str, about: Mapping[str, str]
) -> dict[str, str]:
    """Facts by name. The settings are JSON that `Settings` takes, less those at their default."""
    defaults = asdict(Settings())
    chosen = {
        name: value
        for name, value in (asdict(settings) | {"model": model}).items()
        if name in _ALWAYS_STATED or value != defaults[name]
    }
    return {
        "version": VERSION,
        # NumPy's numbers pass as settings, and JSON does not know them.
        "settings": json.dumps(chosen, ensure_ascii=False, default=lambda number: number.item()),
        "aims": " ".join(aims_in_force(instance, settings)) or "Employment alone.",
        **({"rules": "; ".join(stated_rules(instance))} if instance.rules else {}),
        "tables fingerprint": instance.fingerprint,
        **about,
    }


def warnings_fact(warnings: Sequence[str]) -> dict[str, str]:
    """What the screen says against a plan goes into its file too."""
    return {"warnings": " ".join(warnings)} if warnings else {}

"""A script: warms up, works on the samples, and prints what the warm-up had left undone."""

import json
import pkgutil
from dataclasses import replace
from importlib import import_module

import numpy as np
from numba.core.dispatcher import Dispatcher

import engine
from engine import Settings, solve
from engine.invented.samples import SAMPLES, load_sample
from engine.models import MODELS
from engine.warmup import exercises
from engine.year import Outlook, plan_batch, some_cases


def kernels():
    for found in pkgutil.walk_packages(engine.__path__, "engine."):
        if not found.name.endswith("__main__"):
            for value in vars(import_module(found.name)).values():
                if isinstance(value, Dispatcher):
                    yield f"{value.py_func.__module__}.{value.py_func.__name__}", value


def signatures():
    return {name: len(kernel.signatures) for name, kernel in kernels()}


def until_searching():
    """Stops a search at its first plan, by when it has met the types that it will work with."""
    phases = set()
    return {
        "on_progress": lambda progress: phases.add(progress.phase),
        "should_stop": lambda: "searching" in phases,
    }


for exercise in [*exercises.models(), *exercises.searches()]:
    exercise()
warmed = signatures()

brief = Settings(evaluations=200)
for name in SAMPLES:
    sample = load_sample(name)
    for model in MODELS:
        solve(sample, replace(brief, model=model), **until_searching())
    solve(sample, replace(brief, algorithm="gsemo-sr", allow_unplaced=True))
year = some_cases(load_sample("midyear"), np.arange(12))
year = replace(year, minimum=0 * year.minimum)
solve(year, replace(brief, least_chance=0.3, fair_by="sex", balance=0.5))
for model in ("interview", "independent"):
    plan_batch(
        year, None, replace(brief, model=model), Outlook(to_come=30, even_pace=True, elapsed=0.2)
    )

print(json.dumps({"warmed": warmed, "used": signatures()}))

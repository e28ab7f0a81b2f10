"""A script: warms up, works on the samples, and prints what the warm-up had left undone."""

import json
import pkgutil
from importlib import import_module

from numba.core.dispatcher import Dispatcher

import engine
from engine import Settings, solve
from engine.invented.samples import SAMPLES, load_sample
from engine.models import MODELS
from engine.warmup import exercises


def kernels():
    for found in pkgutil.walk_packages(engine.__path__, "engine."):
        if not found.name.endswith("__main__"):
            for value in vars(import_module(found.name)).values():
                if isinstance(value, Dispatcher):
                    yield f"{value.py_func.__module__}.{value.py_func.__name__}", value


def signatures():
    return {name: len(kernel.signatures) for name, kernel in kernels()}


for exercise in [*exercises.planning(), *exercises.research()]:
    exercise()
warmed = signatures()

for sample in SAMPLES:
    for model in MODELS:
        # Stopped at its first plan, by when a search has met the types that it will work with.
        phases = set()
        solve(
            load_sample(sample),
            Settings(model=model),
            on_progress=lambda progress, phases=phases: phases.add(progress.phase),
            should_stop=lambda phases=phases: "searching" in phases,
        )
    solve(load_sample(sample), Settings(algorithm="gsemo-sr", evaluations=100, allow_unplaced=True))

print(json.dumps({"warmed": warmed, "used": signatures()}))

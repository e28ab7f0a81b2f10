import numpy as np

from engine.problem.instance import Instance
from engine.problem.plan import Plan


def households(sizes, capacity, **rules):
    return Instance(
        migrants=tuple(f"h{i}" for i in range(len(sizes))),
        localities=tuple(f"T{i}" for i in range(len(capacity))),
        size=sizes,
        capacity=capacity,
        **{"probability": np.full(len(sizes), 0.5), **rules},
    )


def random_plan(instance, seed):
    random = np.random.default_rng(seed)
    return Plan(random.integers(-1, len(instance.localities), len(instance.cases)))

"""Everything that the product does, on tiny invented instances.

A kernel is compiled for the argument types that it meets, so the way to have it ready is to use it
as the product does. tests/warmup fails if one is left out.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from engine.invented.generators import generate
from engine.invented.histories import World, as_csv
from engine.invented.samples import load_sample
from engine.learning.learner import learn
from engine.models import MODELS, locality_value, score
from engine.models.newcomers import Newcomers
from engine.models.registry import market_for
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.rules.repair.violation_search import search_for_plan
from engine.solvers import ALGORITHMS
from engine.solvers.aims.drawing import lottery_chances
from engine.solvers.bounds import decomposition
from engine.solvers.pipeline import solve
from engine.support.runs import Run, Runner
from engine.tables import plan_bytes, read_plan
from engine.tables.readers.history import read_history
from engine.workbench.landscape.survey import survey
from engine.year import Outlook, plan_batch

Exercise = Callable[[], None]

_BRIEF = Settings(evaluations=200)


def _few() -> Instance:
    """Few enough for a proof, with all that an aim can ask about."""
    instance = generate("migrants", 10, by_locality=True)
    return Instance(
        migrants=instance.migrants,
        localities=instance.localities[:3],
        capacity=np.array([4, 4, 3]),
        probability=instance.probability[:, :3],
        professions=instance.professions,
        profession_of=instance.profession_of,
        jobs=np.array([[2, 1], [1, 2], [1, 1]]),
        size=np.arange(10) // 9 + 1,
        ranks=np.tile([2, 0, 1], (10, 1)),
        migrant_columns=(("urgency", ("1", "2") * 5), ("group", ("a",) * 5 + ("b",) * 5)),
    )


def _crowd() -> Instance:
    """One locality, whose pools are too large for an exact score."""
    return replace(generate("localities", 1), capacity=np.array([90]))


def _model(model: str) -> None:
    few, crowd, settings = _few(), _crowd(), replace(_BRIEF, model=model)
    first = solve(few, settings).plan
    solve(few, replace(settings, move_cost=0.1), start=first)
    solve(few, replace(settings, samples=2))
    solve(crowd, settings)
    score(crowd, Plan(np.zeros(len(crowd.cases), np.int64)), model)
    if MODELS[model].competition:
        newcomers = Newcomers(market_for(few, model), first, score(few, first, model))
        newcomers.overall(np.arange(3), np.arange(3))
    locality_value(few, model, 0, np.arange(3))
    lottery_chances(few, model)


def _large_bound() -> None:
    """A search would split its bound by pool only for thousands of pairs."""
    few = _few()
    decomposition.warm_up(market_for(few, "interview"), few.constraints)


def _algorithm(algorithm: str) -> None:
    # Searches call a model by its address, so one model compiles them for all.
    solve(_few(), replace(_BRIEF, algorithm=algorithm))


def _aims() -> None:
    aims = replace(
        _BRIEF, priority="urgency", least_chance=0.5, fair_by="group", balance=0.5, wishes=5
    )
    for model in ("interview", "independent"):
        solve(_few(), replace(aims, model=model))


def _tight_minimums() -> None:
    few = replace(_few(), minimum=np.array([3, 3, 3]))
    search_for_plan(few.constraints, few.locked_to, is_over=lambda step: step > 0)
    solve(few, _BRIEF)


def _batch() -> None:
    few = replace(_few(), capacity=np.array([8, 8, 6]))
    placed = Plan(np.where(np.arange(10) < 3, 0, NOWHERE))
    for model in ("interview", "independent"):
        plan_batch(few, placed, replace(_BRIEF, model=model), Outlook(to_come=8))


def _learning() -> None:
    world = World(seed=0, localities=2)
    history = read_history({"history.csv": as_csv(world.history(300)[0])}, "employed")
    caseload, _ = world.caseload(each=2)
    learn(history, caseload).model.apply(caseload, "independent")


def _workbook() -> None:
    few, plan = _few(), Plan(np.arange(10) % 3)
    read_plan(few, {"plan.xlsx": plan_bytes(few, plan, score(few, plan), kind="xlsx")})


def _map() -> None:
    """The example that the page opens on, whose layout all sessions share."""
    six = load_sample("six")
    work = partial(survey, instance=six, model=six.default_model)
    work(Run(Runner(), work, urgent=False))


def models() -> list[Exercise]:
    """What a first plan needs comes first, and then the slowest to do without."""
    first, *others = (partial(_model, name) for name in MODELS)
    return [first, _large_bound, _map, *others, _batch, _tight_minimums]


def searches() -> list[Exercise]:
    """`auto` comes late, by when the process that runs `models` has compiled it."""
    return [*(partial(_algorithm, name) for name in reversed(ALGORITHMS)), _aims]


def libraries() -> list[Exercise]:
    """These compile nothing more. What they load stays in memory."""
    return [_workbook, _learning]

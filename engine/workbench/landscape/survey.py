"""Choose the solutions for a map, and learn all about them that capacities do not change."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from engine.models import locality_value
from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE, Instance
from engine.problem.placement_rules import without_region_minimums
from engine.problem.plan import Plan
from engine.problem.result import Progress
from engine.problem.settings import Settings
from engine.rules import broken_rules
from engine.solvers.pipeline import solve
from engine.solvers.time_limit import at_most
from engine.support.runs import Run
from engine.workbench.landscape.embedding import embed, embed_whole_space
from engine.workbench.landscape.solutions import (
    MOST_PAIRS_LISTED,
    Solution,
    distinct,
    every_solution,
    from_plan,
    neighbour,
    pair_count,
)

INFEASIBLE = -1.0
SEARCHES = ("greedy", "gsemo-sr")
_SEARCH_SECONDS = 3.0
_STOPS_ON_A_PATH = 8
_MOST_SAMPLES, _FEWEST_SAMPLES = 900, 100
_MOST_PAIRS_HELD = 1_500_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Landscape:
    instance: Instance
    model: str
    solutions: list[Solution]
    positions: Floats
    values: Floats
    """What each solution is worth if it is feasible."""
    people: Ints
    """Solution x locality."""
    faults: list[str | None]
    """A rule other than capacity that each solution breaks."""
    paths: dict[str, list[int]]
    """For a sample, the solutions that each search went through. Empty if all are listed."""

    @property
    def is_sample(self) -> bool:
        return bool(self.paths)

    def objective(self, capacity: Ints) -> Floats:
        """The value of each solution, or -1 if it breaks a rule."""
        broken = np.array([fault is not None for fault in self.faults])
        return np.where(broken | (self.people > capacity).any(axis=1), INFEASIBLE, self.values)

    def best(self, capacity: Ints, preferred: Iterable[int] = ()) -> int:
        """The best solution. Among equals, a preferred one: a search that ties has found it."""
        objective = self.objective(capacity)
        tied = [index for index in preferred if objective[index] >= objective.max() - 1e-9]
        return tied[-1] if tied else int(objective.argmax())

    def broken_rule(self, index: int, capacity: Ints) -> str | None:
        over = np.flatnonzero(self.people[index] > capacity)
        if self.faults[index] or not len(over):
            return self.faults[index]
        name, people = self.instance.localities[over[0]], self.people[index, over[0]]
        return f"“{name}” would hold {people:,}, and has room for {capacity[over[0]]:,}."


def survey(run: Run[Landscape], instance: Instance, model: str) -> Landscape:
    """Every solution of a tiny instance, or else a sample around the searches' paths."""
    listed = pair_count(instance) <= MOST_PAIRS_LISTED
    paths: dict[str, list[int]] = {}
    if listed:
        solutions, rules = every_solution(pair_count(instance)), instance
    else:
        run.report("Following greedy and GSEMO-SR")
        solutions, paths = _sample(instance, model, run.should_stop)
        # Searches pass through part-built plans, whose minimums and locks are met only at the end.
        rules = replace(
            instance,
            minimum=np.zeros_like(instance.minimum),
            locked_to=np.full_like(instance.locked_to, NOWHERE),
            allowed=instance.permitted,
            rules=without_region_minimums(instance.rules),
        )
    run.report(f"Scoring {len(solutions):,} solutions")
    roomy = replace(rules, capacity=np.maximum(instance.minimum, instance.people))
    value_of = _valuer(instance, model)
    faults, values = [], []
    for solution in solutions:
        if run.should_stop():
            raise InputError("The map was stopped before it was ready.")
        faults.append(_fault(roomy, solution))
        values.append(INFEASIBLE if faults[-1] else value_of(solution))
    run.report(f"Laying out {len(solutions):,} solutions with t-SNE, which takes a few seconds")
    return Landscape(
        instance=instance,
        model=model,
        solutions=solutions,
        positions=embed_whole_space(pair_count(instance)) if listed else embed(solutions),
        values=np.array(values),
        people=np.array([solution.people_by_locality(instance) for solution in solutions]),
        faults=faults,
        paths=paths,
    )


def search_ends(
    landscape: Landscape, capacity: Ints, should_stop: Callable[[], bool]
) -> dict[str, int]:
    """The solution at which each search ends. A sample holds only the searches that made it."""
    if landscape.is_sample:
        return {algorithm: path[-1] for algorithm, path in landscape.paths.items()}
    instance = replace(landscape.instance, capacity=capacity)
    ends = {}
    for algorithm in SEARCHES:
        settings = Settings(model=landscape.model, algorithm=algorithm, allow_unplaced=True)
        plan = solve(instance, settings, should_stop=should_stop).plan
        ends[algorithm] = int((2 ** from_plan(instance, plan).pairs).sum())
    return ends


def _sample(
    instance: Instance, model: str, should_stop: Callable[[], bool]
) -> tuple[list[Solution], dict[str, list[int]]]:
    paths = {name: _path(instance, model, name, should_stop) for name in SEARCHES}
    stops = [plan for path in paths.values() for plan in path]
    wanted = np.clip(_MOST_PAIRS_HELD // len(instance.cases), _FEWEST_SAMPLES, _MOST_SAMPLES)
    random = np.random.default_rng(0)
    solutions = distinct(
        [from_plan(instance, plan) for plan in stops]
        + [neighbour(instance, stops[number % len(stops)], random) for number in range(wanted)]
    )
    index = {solution.pairs.tobytes(): number for number, solution in enumerate(solutions)}
    return solutions, {
        name: [index[from_plan(instance, plan).pairs.tobytes()] for plan in path]
        for name, path in paths.items()
    }


def _path(
    instance: Instance, model: str, algorithm: str, should_stop: Callable[[], bool]
) -> list[Plan]:
    """A few of the plans that a search goes through, ending with its result."""
    seen: list[Plan] = []

    def note(progress: Progress) -> None:
        if progress.plan is not None and progress.plan not in seen[-1:]:
            seen.append(progress.plan)

    settings = at_most(_SEARCH_SECONDS, instance, Settings(model=model, algorithm=algorithm))
    end = solve(instance, settings, on_progress=note, should_stop=should_stop).plan
    every = max(len(seen) // _STOPS_ON_A_PATH, 1)
    return [*seen[::every][:_STOPS_ON_A_PATH], end]


def _valuer(instance: Instance, model: str) -> Callable[[Solution], float]:
    @cache  # Neighbours have most of their localities in common.
    def of_locality(locality: int, cases: bytes) -> float:
        return locality_value(instance, model, locality, np.frombuffer(cases, np.int64).copy())

    def of_solution(solution: Solution) -> float:
        cases, localities = solution.split(instance)
        return sum(
            of_locality(locality, cases[localities == locality].tobytes())
            for locality in np.unique(localities).tolist()
        )

    return of_solution


def _fault(roomy: Instance, solution: Solution) -> str | None:
    doubled = solution.doubled_cases(roomy)
    if len(doubled):
        return f"“{roomy.cases[doubled[0]]}” would be in more than one locality."
    return next(iter(broken_rules(roomy, solution.plan(roomy))), None)

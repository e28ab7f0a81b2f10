"""The paper's algorithms beside a plain Python GSEMO-SR and pymoo's NSGA-II, in one run.

python -m benchmarks.speed
"""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import cache
from time import perf_counter
from typing import Any

import numpy as np

from benchmarks.common import COMPETITION_MODELS, peak_megabytes, print_table, warm_up
from engine import Instance, Settings, generate, solve, write_instance
from engine.models import locality_value
from tests import plain

EVOLUTIONARY = ("gsemo-sr", "gsemo", "moead", "nsga2-100", "nsga2-2r")
RIVAL_EVALUATIONS = 20_000


def run(instance: Instance, algorithm: str, model: str, evaluations: int | None = None) -> Any:
    settings = Settings(
        algorithm=algorithm, model=model, evaluations=evaluations, allow_unplaced=True
    )
    return solve(instance, settings)


def full_budgets(instance: Instance) -> Iterator[list[str]]:
    reference: list[float] = []
    for algorithm in EVOLUTIONARY:
        seconds = [run(instance, algorithm, model).seconds for model in COMPETITION_MODELS]
        reference = reference or seconds
        cells = [f"{s:.1f} s ({s / r:.1f}x)" for s, r in zip(seconds, reference, strict=True)]
        yield [algorithm, *cells, f"{peak_megabytes():.0f} MB"]
    larger = generate("migrants", 200, 0)
    cells = [f"{run(larger, 'greedy', model).seconds:.2f} s" for model in COMPETITION_MODELS]
    yield ["greedy, 200 x 10", *cells, ""]


def plain_rate(instance: Instance, evaluations: int = 1500) -> float:
    """Boolean matrices, and 1,000 remembered simulations a pool."""
    random = np.random.default_rng(0)
    jobs = np.asarray(instance.jobs)

    @cache
    def pool_value(chances: tuple[float, ...], jobs: int) -> float:
        return float(
            np.mean([plain.simulate_interview(chances, jobs, random) for _ in range(1000)])
        )

    def value_of(matrix: Any) -> float:
        pools = (
            (matrix[:, locality] & (instance.profession_of == profession), int(count))
            for (locality, profession), count in np.ndenumerate(jobs)
        )
        return sum(pool_value(tuple(instance.probability[p, 0]), j) for p, j in pools if p.any())

    began = perf_counter()
    plain.gsemo(value_of, instance.permitted.shape, instance.capacity, evaluations, random)
    return evaluations / (perf_counter() - began)


def pymoo_run(instance: Instance) -> tuple[float, float]:
    """Its evaluations a second and best value, with our estimator as its objective."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.operators.crossover.pntx import SinglePointCrossover
    from pymoo.operators.mutation.bitflip import BitflipMutation
    from pymoo.optimize import minimize

    shape, random = instance.permitted.shape, np.random.default_rng(0)

    @cache
    def value(locality: int, cases: tuple[int, ...]) -> float:
        return locality_value(instance, "interview", locality, np.array(cases, np.int64))

    class Placement(ElementwiseProblem):
        def _evaluate(self, bits: Any, out: dict[str, Any]) -> None:
            matrix, employed = bits.reshape(shape), -1.0
            if plain.is_feasible(matrix, instance.capacity):
                columns = enumerate(matrix.T)
                employed = sum(value(at, tuple(np.flatnonzero(ones))) for at, ones in columns)
            out["F"] = [-employed, matrix.sum()]

    sparse = (random.random(shape) < density for density in np.linspace(0, 0.2, 100))
    first = np.array([plain.repair(matrix, instance.capacity, random).ravel() for matrix in sparse])
    algorithm = NSGA2(
        pop_size=100,
        sampling=first,
        crossover=SinglePointCrossover(prob=0.9),
        mutation=BitflipMutation(prob_var=1 / first.shape[1]),
        eliminate_duplicates=False,
    )
    problem = Placement(n_var=first.shape[1], n_obj=2, xl=0, xu=1, vtype=bool)
    began = perf_counter()
    found = minimize(problem, algorithm, ("n_eval", RIVAL_EVALUATIONS), seed=0)
    return RIVAL_EVALUATIONS / (perf_counter() - began), -float(found.F[:, 0].min())


def rivals(instance: Instance) -> Iterator[list[str]]:
    def ours(algorithm: str) -> float:
        result = run(instance, algorithm, "interview", 1_000_000)
        return float(result.evaluations / result.seconds)

    fast, slow = ours("gsemo-sr"), plain_rate(instance)
    yield ["GSEMO-SR, plain Python", f"{fast:,.0f}", f"{slow:,.0f}", f"{fast / slow:,.0f}x", ""]
    fast, (slow, theirs) = ours("nsga2-100"), pymoo_run(instance)
    reached = run(instance, "nsga2-100", "interview", RIVAL_EVALUATIONS).curve[-1].value
    values = f"{reached:.1f} / {theirs:.1f}"
    yield ["NSGA-II, pymoo", f"{fast:,.0f}", f"{slow:,.0f}", f"{fast / slow:,.0f}x", values]


def second_start_seconds(instance: Instance) -> float:
    with tempfile.TemporaryDirectory() as folder:
        write_instance(instance, folder)
        began = perf_counter()
        command = [sys.executable, "-m", "engine", "solve", folder, "--seconds", "1", "--json"]
        subprocess.run(command, check=True, capture_output=True)
        return perf_counter() - began


def main() -> None:
    instance = generate("migrants", 100, 0)
    warm_up("greedy", *EVOLUTIONARY)
    print_table(["algorithm", *COMPETITION_MODELS, "peak memory so far"], full_budgets(instance))
    print_table(["rival", "ours", "theirs", "ratio", "value, ours / theirs"], rivals(instance))
    warm_up("auto")
    print(f"\nA new process, searching for 1 s: {second_start_seconds(instance):.1f} s in all.")


if __name__ == "__main__":
    main()

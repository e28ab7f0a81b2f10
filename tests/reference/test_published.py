"""Our algorithms on the paper's own instances, beside its published means."""

from pathlib import Path
from statistics import mean

import pytest
from joblib import Parallel, delayed

from benchmarks.common import COMPETITION_MODELS, published_means
from engine import Settings, read_instance, solve

BENCHMARK = Path(__file__).parents[3] / "shared" / "benchmark"
PUBLISHED = published_means(BENCHMARK)

pytestmark = pytest.mark.parametrize("model", COMPETITION_MODELS)


def column_mean(column, **settings):
    instances = [read_instance(BENCHMARK / column / str(index)).instance for index in range(10)]
    runs = Parallel(-1, prefer="threads")(
        delayed(solve)(instance, Settings(allow_unplaced=True, **settings))
        for instance in instances
    )
    return mean(run.score.expected_employed for run in runs)


@pytest.mark.parametrize(("algorithm", "allowance"), [("greedy", 0.3), ("gsemo-sr", 0.15)])
def test_we_are_not_behind_at_the_default_budget(model, algorithm, allowance):
    ours = column_mean("migrants-100", model=model, algorithm=algorithm)
    assert ours >= PUBLISHED["migrants-100", model, algorithm] - allowance


@pytest.mark.parametrize("column", ["migrants-100", "localities-16"])
def test_greedy_with_the_papers_estimator_is_the_papers_greedy(model, column):
    ours = column_mean(column, model=model, algorithm="greedy", samples=1000)
    assert ours == pytest.approx(PUBLISHED[column, model, "greedy"], abs=0.3)

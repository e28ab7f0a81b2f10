"""The search estimators stay close to the final scorer."""

import numpy as np
import pytest

from engine import Plan, score
from engine.models import MODELS, locality_value
from engine.models.model import PoolSizes
from engine.models.quick import pool_estimate
from engine.models.representatives import Applicants
from tests import plain
from tests.random_instances import random_instance

COMPETING = [name for name, model in MODELS.items() if model.competition]


def errors(model, people, jobs, samples=None, pools=6):
    competition, jobs = MODELS[model].competition, np.array(jobs)
    sizes = PoolSizes(people, len(jobs), np.union1d([1], jobs.sum()))
    estimator = (
        competition.plain_estimator(sizes, samples) if samples else competition.estimator(sizes)
    )
    random = np.random.default_rng(people)
    for pool in range(pools):
        chances = np.sort(random.random((people, len(jobs))) ** (1 + pool % 2), axis=0)
        tags = random.integers(0, 2**63, people, np.uint64)
        truth = competition.score(chances, jobs, random, 10_000).chances.sum()
        yield pool_estimate(estimator, chances, jobs, tags) - truth


@pytest.mark.parametrize(
    ("model", "people", "jobs", "tolerance"),
    [
        ("interview", 1, [3], 1e-6),
        ("interview", 3, [2], 1e-5),
        ("interview", 6, [6], 0.005),
        ("interview", 14, [9], 0.01),
        ("interview", 40, [40], 0.05),
        ("interview", 120, [30], 0.01),
        ("correction", 3, [5], 1e-9),
        ("correction", 7, [2], 1e-9),
        ("correction", 400, [170], 1e-8),
        ("coordination", 9, [1], 1e-6),
        ("coordination", 1, [2, 3], 1e-6),
        ("coordination", 5, [4], 1e-4),
        ("coordination", 10, [10], 0.01),
        ("coordination", 9, [22], 0.02),
        ("coordination", 15, [13], 0.04),
        ("coordination", 5, [2, 1, 2], 0.04),
        ("coordination", 20, [8, 12], 0.07),
        ("coordination", 60, [60], 0.3),
    ],
)
def test_estimates_are_close(model, people, jobs, tolerance):
    assert np.abs(list(errors(model, people, jobs))).max() < tolerance


@pytest.mark.parametrize("model", COMPETING)
def test_the_plain_estimator_is_unbiased_and_as_noisy_as_its_samples(model):
    found = np.array(list(errors(model, 5, [4], samples=100, pools=200)))
    assert abs(found.mean()) < 4 * found.std() / 200**0.5
    assert 0.04 < found.std() < 0.12  # One simulation varies by 0.7 to 0.9.


@pytest.mark.parametrize("model", COMPETING)
@pytest.mark.parametrize("jobs", [1, 3])
def test_representative_pools_have_their_exact_values(model, jobs):
    applicants = Applicants(jobs, np.linspace(0.05, 0.9, 30), most=4, strength=3.0)
    listed = MODELS[model].competition.representatives(applicants)
    for row in np.random.default_rng(0).integers(len(listed.values), size=5):
        chances = np.repeat(listed.chances, listed.counts[row])
        if model == "interview":
            expected = plain.interview_chances(chances, jobs).sum()
        elif model == "correction":
            expected = plain.correction_chances(chances, jobs).sum()
        else:
            expected = plain.coordination_value(chances[:, None], [jobs])
        assert listed.values[row] == pytest.approx(expected)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.parametrize("seed", range(8))
def test_a_locality_value_is_the_scorers_and_a_job_never_lowers_it(model, seed):
    instance = random_instance(seed)
    plan = Plan(np.arange(8) % 3)
    for locality, expected in enumerate(score(instance, plan, model).by_locality):
        cases = np.flatnonzero(plan.locality_of == locality)
        value = locality_value(instance, model, locality, cases)
        assert value == pytest.approx(expected, abs=0.04)
        assert locality_value(instance, model, locality, cases, extra_job=1) > value - 0.01

"""The final scorer against hand calculations, full enumeration and plain simulation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import binom

from engine import InputError, Instance, Plan, score
from engine.models import MODELS
from engine.models.coordination import scorer as coordination_scorer
from engine.models.interview import scorer as interview_scorer
from tests import plain


def one_town(chances, jobs):
    """Everyone's own profession is the first; other columns are skills."""
    chances = np.reshape(chances, (len(chances), -1))
    return Instance(
        migrants=tuple(map(str, range(len(chances)))),
        localities=("Town",),
        professions=tuple(map(str, range(len(jobs)))),
        profession_of=np.zeros(len(chances), int),
        capacity=[len(chances)],
        probability=chances[:, 0],
        skills=chances,
        jobs=[jobs],
    )


def score_all(instance, model):
    return score(instance, Plan(np.zeros(len(instance.cases), int)), model)


@pytest.mark.parametrize("model", ["interview", "coordination", "correction"])
def test_two_people_and_one_job_by_hand(model):
    scored = score_all(one_town([0.5, 0.2], [1]), model)
    # Each is first half of the time, and otherwise needs the other to fail.
    assert scored.chances == pytest.approx([0.5 * (1 + 0.8) / 2, 0.2 * (1 + 0.5) / 2])
    assert (scored.expected_employed, scored.standard_error) == (pytest.approx(0.6), 0)
    assert scored.exact


def test_coordination_makes_room_where_interviews_do_not():
    instance = one_town([0.5, 0.5], [2])
    assert score_all(instance, "interview").expected_employed == pytest.approx(21 / 16)
    assert score_all(instance, "coordination").expected_employed == pytest.approx(22 / 16)
    assert score_all(instance, "independent").expected_employed == 1


@pytest.mark.parametrize("seed", range(12))
def test_interview_is_the_mean_over_all_orders(seed):
    random = np.random.default_rng(seed)
    chances, jobs = random.random(random.integers(1, 6)).round(1), int(random.integers(7))
    scored = score_all(one_town(chances, [jobs]), "interview")
    assert scored.chances == pytest.approx(plain.interview_chances(chances, jobs))


@pytest.mark.parametrize("seed", range(12))
def test_correction_is_the_mean_over_who_qualifies(seed):
    random = np.random.default_rng(seed)
    chances, jobs = random.random(random.integers(1, 9)).round(1), int(random.integers(6))
    scored, expected = (
        score_all(one_town(chances, [jobs]), "correction"),
        plain.correction_chances(chances, jobs),
    )
    assert scored.exact and scored.chances == pytest.approx(expected)
    if jobs:
        values = MODELS["correction"].competition.subset_values(chances[:, None], np.array([jobs]))
        assert values[-1] == pytest.approx(expected.sum())


def test_correction_is_exact_for_a_large_pool_of_equals():
    scored = score_all(one_town(np.full(2000, 0.3), [610]), "correction")
    expected = binom.expect(lambda count: np.minimum(count, 610), args=(2000, 0.3))
    assert scored.exact and scored.chances == pytest.approx(expected / 2000)


@pytest.mark.parametrize("jobs", [[1], [2], [3], [4], [6], [1, 1], [2, 1], [1, 0, 2], [2, 2]])
def test_coordination_is_the_mean_over_all_graphs(jobs):
    random = np.random.default_rng(jobs)
    chances = random.random((min(6, 12 // sum(jobs)), len(jobs))).round(1)
    scored = score_all(one_town(chances, jobs), "coordination")
    assert scored.exact
    assert scored.expected_employed == pytest.approx(plain.coordination_value(chances, jobs))


@pytest.mark.parametrize(("people", "jobs"), [(6, 6), (6, 15), (5, 60), (3, 200)])
def test_the_two_exact_coordination_methods_agree(people, jobs):
    chances = np.random.default_rng(jobs).random((people, 1)) * 2 / jobs
    values = MODELS["coordination"].competition.subset_values
    as_two_professions = values(np.hstack([chances, chances]), np.array([1, jobs - 1]))
    assert values(chances, np.array([jobs])) == pytest.approx(as_two_professions, abs=1e-8)


@pytest.mark.parametrize(
    ("model", "scorer", "people", "jobs"),
    [
        ("interview", interview_scorer, 12, [7]),
        ("coordination", coordination_scorer, 10, [20]),
        ("coordination", coordination_scorer, 6, [50, 30, 70]),
    ],
)
def test_simulation_agrees_with_the_exact_chances(monkeypatch, model, scorer, people, jobs):
    chances = np.random.default_rng(0).random((people, len(jobs))) * 3 / sum(jobs)
    exact = score_all(one_town(chances, jobs), model)
    monkeypatch.setattr(scorer, "is_small", lambda *_: False)
    simulated = score_all(one_town(chances, jobs), model)
    assert exact.exact and not simulated.exact
    error = simulated.expected_employed - exact.expected_employed
    assert abs(error) < 4 * simulated.standard_error
    assert simulated.chances == pytest.approx(exact.chances, abs=0.015)


@pytest.mark.parametrize(
    ("model", "jobs"), [("interview", [70]), ("coordination", [140]), ("coordination", [40, 45])]
)
def test_large_pools_match_plain_simulation_and_are_at_least_as_precise(model, jobs):
    random = np.random.default_rng(1)
    chances = random.random((130, len(jobs))) * 0.04
    if model == "interview":
        samples = [plain.simulate_interview(chances[:, 0], jobs[0], random) for _ in range(3000)]
    else:
        samples = [plain.simulate_coordination(chances, jobs, random) for _ in range(1500)]
    scored = score_all(one_town(chances, jobs), model)
    spread = np.std(samples)
    assert abs(scored.expected_employed - np.mean(samples)) < 4 * spread / len(samples) ** 0.5
    assert 0 < scored.standard_error <= spread / 100
    assert scored.chances.sum() == pytest.approx(scored.by_locality.sum())


def test_the_unplaced_and_those_without_a_profession_add_nothing():
    instance = replace(one_town([0.5, 0.4, 0.3], [3]), profession_of=[0, 0, -1])
    scored = score(instance, Plan([0, -1, 0]))
    assert scored.chances.tolist() == [0.875, 0, 0]
    assert (scored.people_placed, scored.people_unplaced) == (2, 1)
    assert score(instance, Plan([0, -1, 0]), "independent").expected_employed == 0.8


@pytest.mark.parametrize(
    ("changes", "plan", "model", "message"),
    [
        ({"jobs": None}, [0], "interview", "needs a jobs table"),
        ({"size": [2], "probability": [1.5]}, [0], "coordination", "“0” is above 1"),
        ({"jobs": [[10**9]]}, [0], "coordination", "more than 1,000,000 jobs"),
        ({}, [0], "lottery", "no model “lottery”"),
        ({}, [1], None, "other cases or localities"),
        ({}, [0, 0], None, "other cases or localities"),
    ],
)
def test_what_cannot_be_scored_is_refused(changes, plan, model, message):
    with pytest.raises(InputError, match=message):
        score(replace(one_town([0.5], [1]), **changes), Plan(plan), model)

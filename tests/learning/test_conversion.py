"""Converted chances must give back the learned rates when lotteries are really drawn."""

from dataclasses import replace

import numpy as np
import pytest

from engine.invented.samples import load_sample
from engine.learning.conversion import convert, misfits
from engine.models.registry import MODELS
from engine.problem.settings import Settings
from engine.solvers import ALGORITHMS
from engine.solvers.aims.drawing import lottery_chances
from engine.solvers.pipeline import solve
from tests.learning.examples import agency_model
from tests.learning.lotteries import market, mean_by, under_lotteries
from tests.random_instances import keeps_rules, random_instance
from tests.tables.helpers import says

COMPETITION = [name for name, model in MODELS.items() if model.competition]


def misses(instance, rates, model, draws):
    """By locality, and for the weaker and the stronger half; and the notices."""
    converted = convert(instance, rates, model)
    placed = replace(instance, probability=converted.probability)
    locality, rate, chance = under_lotteries(placed, rates, model, draws)
    stronger = (rate > mean_by(locality, rate)[locality]) * 1
    by_half = mean_by(stronger, chance - rate)
    return mean_by(locality, chance - rate), by_half, misfits(instance, converted)


@pytest.mark.parametrize("model", COMPETITION)
@pytest.mark.parametrize(
    ("people", "jobs_each", "skills", "draws"),
    [(12, 1.5, False, 40), (48, 1, False, 12), (48, 1, True, 6), (240, 1.2, False, 1)],
)
def test_a_lottery_reproduces_the_rates(model, people, jobs_each, skills, draws):
    by_locality, by_half, notices = misses(
        *market(0, people, 3, jobs_each, skills=skills), model, draws
    )
    assert np.abs(by_locality).max() < 0.02
    assert np.abs(by_half).max() < 0.02
    assert notices == []


@pytest.mark.parametrize("model", COMPETITION)
def test_too_few_jobs_are_reported_with_what_they_allow(model):
    # The rates are about 0.3, 0.5 and 0.7, and there are jobs for three in eight.
    by_locality, _, notices = misses(*market(0, 48, 3, 3 / 8), model, 8)
    assert abs(by_locality[0]) < 0.02 < -by_locality[1]
    assert [notice[:8] for notice in notices] == ["“Town 2”", "“Town 1”"]
    assert says(notices, "too few jobs", "“care”", "“building”")


def test_skills_that_alone_pass_the_rates_are_reported():
    instance, rates = market(0, 48, 3, 1)
    instance = replace(instance, skills=np.full((48, 2), 0.5))
    assert says(misfits(instance, convert(instance, rates, "coordination")), "skills table alone")


@pytest.mark.parametrize(
    ("model", "expected"), [("interview", 0.5), ("coordination", 0.5), ("correction", 0.75)]
)
@pytest.mark.parametrize("capacity", [1, 0])
def test_somebody_alone_with_two_jobs(model, expected, capacity):
    instance = replace(market(0, 2, 2, 4)[0], capacity=[capacity, 1])
    probability = convert(instance, np.full((2, 2), 0.75), model).probability
    np.testing.assert_allclose(probability[:, 0], expected, atol=0.01)


def test_a_first_batch_is_converted_as_the_whole_year_would_be():
    year, rates = market(0, 240, 3, 1)
    rates = np.tile(rates[:24], (10, 1))
    batch = replace(market(0, 24, 3, 1)[0], capacity=year.capacity, jobs=year.jobs)
    whole = convert(year, rates, "interview").probability[:24]
    ahead = convert(batch, rates[:24], "interview", to_come=216).probability
    np.testing.assert_allclose(ahead, whole, rtol=0.01)
    assert (convert(batch, rates[:24], "interview").probability < whole).all()


@pytest.mark.parametrize("seed", range(15))
def test_under_any_rules_a_higher_rate_is_a_higher_probability(seed):
    instance = random_instance(seed)
    rates = np.broadcast_to(instance.probability, (len(instance.migrants), 3))
    for model in COMPETITION:
        probability = convert(instance, rates, model, to_come=seed % 3).probability
        np.testing.assert_equal(np.isnan(probability), np.isnan(rates))
        assert 0 <= np.nanmin(probability) <= np.nanmax(probability) <= 1
        pool = (instance.profession_of == 0) & ~np.isnan(rates[:, 0])
        assert (np.diff(probability[pool, 0][np.argsort(rates[pool, 0])]) >= 0).all()


@pytest.mark.slow
def test_every_algorithm_plans_on_learned_chances():
    agency = load_sample("agency")
    instance = agency_model().apply(replace(agency, minimum=0 * agency.minimum)).instance
    assert instance.probability.shape[1] == 20
    for algorithm, about in ALGORITHMS.items():
        budget = {"evaluations": 3000} if about.anytime else {}
        result = solve(instance, Settings(algorithm=algorithm, **budget))
        assert keeps_rules(instance, result.plan.locality_of)
        assert result.score.expected_employed > 0


@pytest.mark.parametrize("model", COMPETITION)
def test_the_sample_agency_with_its_families_and_rules(model):
    agency, learned = load_sample("agency"), agency_model()
    agency = replace(agency, jobs=agency.jobs + 2)
    expected = lottery_chances(learned.apply(agency, "independent").instance, "independent")
    found = lottery_chances(learned.apply(agency, model).instance, model)
    assert found[expected > 0].mean() == pytest.approx(expected[expected > 0].mean(), abs=0.01)

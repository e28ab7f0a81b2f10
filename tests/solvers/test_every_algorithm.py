"""What holds for every algorithm, whatever the rules."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from engine import InputError, RulesError, Settings, generate, solve
from engine.models import MODELS
from engine.solvers import ALGORITHMS, budget
from tests.random_instances import EDGE_INSTANCES, keeps_rules, random_instance

pytestmark = pytest.mark.parametrize("algorithm", ALGORITHMS)


def over_all_models(seeds):
    return zip(range(seeds * len(MODELS)), cycle(MODELS))


def test_every_rule_is_kept_and_the_most_people_are_placed(algorithm, brute_force):
    for seed, model in over_all_models(10):
        instance, best = brute_force(seed, model)
        settings = Settings(algorithm=algorithm, model=model, evaluations=1500, seed=seed)
        if best is None:
            with pytest.raises(RulesError):
                solve(instance, settings)
            continue
        result = solve(instance, settings)
        assert keeps_rules(instance, result.plan.locality_of)
        assert result.score.people_placed == best.people_placed
        assert result.score.expected_employed <= best.expected_employed + 1e-9


def test_the_searchs_own_value_is_the_value_of_its_plan(algorithm):
    """It would drift if a move were evaluated or applied wrongly."""
    for seed, model in over_all_models(3):
        instance = replace(
            random_instance(seed, cases=30, localities=5),
            minimum=None,
            lower_limits=None,
            locked_to=None,
        )
        settings = Settings(algorithm=algorithm, model=model, evaluations=4000)
        values = np.random.default_rng(seed).normal(0, 0.2, (30, 5)) * (seed % 3 > 0)
        result = solve(instance, replace(settings, allow_unplaced=True), pair_values=values)
        assert keeps_rules(instance, result.plan.locality_of)
        assert result.curve[-1].value == pytest.approx(result.score.value, abs=0.12)


@pytest.mark.parametrize("samples", [None, 50])
def test_the_same_seed_gives_the_same_plan_however_the_steps_fall(algorithm, samples, monkeypatch):
    instance = generate("professions", 10, 0)
    settings = Settings(algorithm=algorithm, evaluations=5000, seed=3, samples=samples)
    first = solve(instance, settings)
    monkeypatch.setattr(budget, "_STEP_SECONDS", 0.0003)
    second = solve(instance, settings)
    assert first.plan == second.plan
    assert first.evaluations == second.evaluations
    if ALGORITHMS[algorithm].anytime:
        assert solve(instance, replace(settings, seed=4)).plan != first.plan


@pytest.mark.parametrize("model", MODELS)
def test_edge_instances(algorithm, model):
    for name, instance in EDGE_INSTANCES.items():
        settings = Settings(algorithm=algorithm, model=model, evaluations=600)
        if instance.jobs is None and model != "independent":
            with pytest.raises(InputError):
                solve(instance, settings)
            continue
        result = solve(instance, settings)
        assert keeps_rules(instance, result.plan.locality_of), name
        assert result.score.people_placed == min(instance.people, instance.capacity.sum()), name
        assert np.isfinite(result.score.expected_employed), name


def test_a_stop_keeps_a_complete_plan(algorithm):
    instance, seen = generate("migrants", 100, 0), []
    result = solve(
        instance,
        Settings(algorithm=algorithm, seconds=3600),
        on_progress=seen.append,
        should_stop=lambda: any(progress.point for progress in seen),
    )
    assert result.stopped
    assert result.score.people_placed == 100
    assert keeps_rules(instance, result.plan.locality_of)
    assert (seen[0].phase, seen[-1].phase) == ("checking", "finishing")

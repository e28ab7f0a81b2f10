"""Links, distances, requirements, months and regions, against brute force and a plain program."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.years import Kind, invent
from engine import InputError, Plan, RulesError, Settings, broken_rules, score, solve
from engine.models import MODELS
from engine.rules import complete, unplaced_reasons, why_not
from engine.solvers import ALGORITHMS
from tests.stated_rules import KINDS, Plain, small, with_rules

MIXTURES = [*((kind,) for kind in KINDS), ("links", "regions"), ("months", "regions"), KINDS]


@pytest.mark.parametrize("kinds", MIXTURES, ids="+".join)
def test_auto_matches_brute_force_under_every_model(kinds):
    solved = 0
    for seed in range(12):
        instance, model = small(seed, kinds), list(MODELS)[seed % len(MODELS)]
        if not (plans := Plain(instance).plans()):
            with pytest.raises(RulesError):
                solve(instance)
            continue
        most = max(plan.people_placed(instance) for plan in plans)
        fullest = [plan for plan in plans if plan.people_placed(instance) == most]
        best = max(score(instance, plan, model).expected_employed for plan in fullest)
        result = solve(instance, Settings(model=model, evaluations=20_000))
        assert result.plan in fullest, seed
        assert result.score.expected_employed == pytest.approx(best, abs=1e-6), seed
        assert result.upper_bound >= best - 1e-6
        solved += 1
    assert solved >= 4


def test_the_checker_and_repair_agree_with_a_plain_reading():
    verdicts = []
    for seed in range(40):
        instance, random = small(seed, MIXTURES[seed % len(MIXTURES)]), np.random.default_rng(seed)
        plain = Plain(instance)
        plans = plain.plans()
        for at in random.integers(-1, 3, (20, 6)):
            near = (
                np.where(random.random(6) < 0.8, plans[seed % len(plans)].locality_of, at)
                if plans
                else at
            )
            verdicts.append(plain.keeps(near.tolist()))
            assert verdicts[-1] != bool(broken_rules(instance, Plan(near))), seed
        if plans:
            found = complete(instance, Plan(at), most_people=True).plan
            assert found in plans
            assert found.people_placed(instance) == max(p.people_placed(instance) for p in plans)
            reasons = unplaced_reasons(instance, found)
            assert not any("although there is room" in reason for reason in reasons.values())
            for case, there in np.ndindex(6, 3):
                moved = np.where(
                    np.isin(np.arange(6), [case, *instance.terms.partners(case)]),
                    there,
                    found.locality_of,
                )
                assert (why_not(instance, found, case, there) is None) == (Plan(moved) in plans)
    assert 100 < sum(verdicts) < len(verdicts) - 100


@pytest.mark.parametrize("algorithm", sorted(set(ALGORITHMS) - {"auto"}))
def test_the_papers_algorithms_keep_every_rule(algorithm):
    for seed in (1, 2):
        instance = with_rules(invent(Kind("interview", 0.3, 30, 1, 5), seed).instance, seed)
        result = solve(instance, Settings(algorithm=algorithm, evaluations=3000))
        assert Plain(instance).keeps(result.plan.locality_of.tolist())
        assert result.score.people_placed > instance.people / 3


@pytest.mark.parametrize(("cases", "seed"), [(100, 1), (300, 2)])
def test_auto_reaches_a_separately_written_program(cases, seed):
    roomy = replace(
        invent(Kind(spare_places=0.4, cases=cases, localities=8), seed).instance, needs=()
    )
    instance = with_rules(roomy, seed)
    plain = Plain(instance)
    placed, found, bound = plain.best_by_program()
    result = solve(instance, Settings(evaluations=300_000))
    assert plain.keeps(result.plan.locality_of.tolist()) and result.score.people_placed == placed
    assert result.score.expected_employed >= 0.995 * bound
    assert result.upper_bound >= found - 1e-6


def squares(instance, plan):
    people = plan.people_by_locality(instance)
    return ((people - instance.capacity * people.sum() / instance.capacity.sum()) ** 2).sum()


def test_without_chances_people_come_first_then_wishes_and_then_shares():
    solved = 0
    for seed in range(30):
        instance = small(seed, MIXTURES[seed % len(MIXTURES)]).without_chances()
        ranks = np.random.default_rng(seed).choice([0, 0, 0, 1, 2], (6, 3)) * (seed % 2)
        instance = replace(instance, ranks=ranks) if seed % 2 else instance

        def terms(plan, instance=instance, ranks=ranks):
            chosen = [ranks[case, at] for case, at in enumerate(plan.locality_of) if at >= 0]
            wishes = sum(1 / rank for rank in chosen if rank)
            return plan.people_placed(instance), wishes, -round(squares(instance, plan), 9)

        if plans := Plain(instance).plans():
            result = solve(instance, Settings(without_chances=True, evaluations=20_000))
            assert result.plan in plans and terms(result.plan) == max(map(terms, plans)), seed
            assert result.upper_bound is None and not result.score.expected_employed
            solved += 1
    assert solved >= 15


def test_without_chances_ignores_those_that_are_given_and_refuses_aims_of_work():
    instance = replace(invent(Kind("interview", 0.3, 60, 1, 5), 0).instance, needs=())
    settings = Settings(without_chances=True, evaluations=100_000)
    plan = solve(instance, settings).plan
    assert plan == solve(instance.without_chances(), settings).plan
    shares = instance.capacity * instance.people / instance.capacity.sum()
    assert np.abs(plan.people_by_locality(instance) - shares).max() < 1
    with pytest.raises(InputError, match="nothing for “least_chance”"):
        solve(instance, replace(settings, least_chance=0.1))

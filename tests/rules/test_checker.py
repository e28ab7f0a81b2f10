import pytest

from engine.problem.errors import InputError, RulesError
from engine.problem.plan import Plan
from engine.rules import broken_rules, complete, require_rules
from tests.random_instances import keeps_rules, random_instance
from tests.rules.examples import households, random_plan


def test_agrees_with_the_plain_checker():
    verdicts = []
    for seed in range(150):
        instance = random_instance(seed, cases=5)
        for draw in range(12):
            plan = random_plan(instance, 12 * seed + draw)
            verdicts.append(keeps_rules(instance, plan.locality_of))
            assert (not broken_rules(instance, plan)) == verdicts[-1]
    assert 100 < sum(verdicts) < 1700


def test_every_broken_rule_is_named_at_once():
    instance = households(
        [2, 3, 1, 1],
        [4, 5],
        minimum=[0, 3],
        locked_to=[-1, -1, 1, -1],
        needs=((), (), (), ("clinic",)),
        resources=("school",),
        uses=[[0], [1.5], [0], [0]],
        limits=[[1], [1]],
    )
    with pytest.raises(RulesError) as refusal:
        require_rules(instance, Plan([0, 0, -1, 1]))
    assert refusal.value.problems == (
        "Case “h2” cannot stay unplaced: it is locked to “T1”.",
        "Case “h3” cannot go to “T1”: it needs “clinic”, which “T1” does not offer.",
        "“T0” has a capacity of 4, with 5 people placed in it: 1 too many (cases “h0” and “h1”).",
        "“T0” has a “school” capacity of 1, with 1.5 used by those placed in it: 0.5 too many "
        "(case “h1”).",
        "“T1” has a minimum of 3, with 1 person placed in it: 2 too few.",
    )


def test_rounding_does_not_break_a_fractional_limit():
    instance = households([1] * 3, [3], resources=("care",), uses=[[0.1]] * 3, limits=[[0.3]])
    assert broken_rules(instance, Plan([0, 0, 0])) == ()
    assert complete(instance, Plan([-1] * 3), most_people=True).plan == Plan([0, 0, 0])


def test_long_lists_are_cut_short_with_a_count():
    instance = households([1] * 200, [150], allowed=[[0]] * 200)
    *_, more, overfull = broken_rules(instance, Plan([0] * 200))
    assert "150 more cases" in more
    assert overfull.endswith("“h9” and 190 more).")


def test_a_plan_for_other_data_is_refused():
    with pytest.raises(InputError):
        broken_rules(households([1, 1], [2]), Plan([0, 1]))

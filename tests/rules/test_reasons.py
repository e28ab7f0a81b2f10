import numpy as np
import pytest

from engine.problem.plan import Plan
from engine.rules import unplaced_reasons, why_not
from tests.random_instances import feasible_plans, random_instance
from tests.rules.examples import households

SCHOOL = {"resources": ("school",), "uses": [[2], [1]], "limits": [[2], [0]]}
CLINIC = {"needs": ((), ("clinic",)), "offers": (("clinic",), ())}


def test_a_move_has_a_reason_against_it_exactly_when_it_breaks_a_rule():
    moves = 0
    for seed in range(40):
        instance = random_instance(seed, cases=5)
        plans = feasible_plans(instance)
        for plan in plans[:: len(plans) // 3 + 1]:
            reasons = unplaced_reasons(instance, plan)
            assert list(reasons) == np.flatnonzero(plan.locality_of == -1).tolist()
            for case in range(5):
                free = [why_not(instance, plan, case, place) is None for place in range(-1, 3)]
                assert free == [plan.moved(case, place) in plans for place in range(-1, 3)]
                moves += len(free)
                if case in reasons:
                    assert ("there is room" in reasons[case]) == any(free[1:])
    assert moves > 1000


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"locked_to": [-1, 0]}, "It is locked to “T0”."),
        (CLINIC, "It needs “clinic”, which “T1” does not offer."),
        ({"allowed": [[1, 1], [1, 0]]}, "The allowed table rules out “T1”."),
        ({"probability": [[1, 1], [1, np.nan]]}, "There is no probability for “h1” in “T1”."),
        (SCHOOL, "“T1” has 0 of its “school” capacity left, and this case uses 1."),
        ({"minimum": [3, 0]}, "“T0” would be left with 2 people, below its minimum of 3."),
    ],
)
def test_why_a_case_cannot_move(rules, reason):
    assert why_not(households([2, 3], [5, 3], **rules), Plan([0, 0]), 1, 1) == reason


@pytest.mark.parametrize(
    ("capacity", "rules", "reason"),
    [
        ([2, 2], {}, "No locality has the capacity for 3 people."),
        ([4, 2], {}, "No locality has room left for 3 people."),
        ([4, 9], CLINIC, "No locality open to this case has room left for 3 people."),
        (
            [9, 9],
            SCHOOL,
            "No locality has both room for 3 people and enough “school” capacity left.",
        ),
        ([2, 3], {}, "Left out of this plan, although there is room in “T1”."),
        ([9, 9], {"needs": ((), ("dari",))}, "No locality is allowed: none offers “dari”."),
        (
            [9, 9],
            {"allowed": [[1, 1], [0, 0]]},
            "No locality is allowed: the allowed table rules out every one.",
        ),
        (
            [9, 9],
            {"allowed": [[1, 1], [0, 1]], **CLINIC},
            "No locality is allowed: each is ruled out by its need of “clinic” "
            "or by the allowed table.",
        ),
    ],
)
def test_why_a_case_is_unplaced(capacity, rules, reason):
    assert unplaced_reasons(households([2, 3], capacity, **rules), Plan([0, -1])) == {1: reason}

"""How aims are read, refused and explained, on instances that can be worked by hand."""

from dataclasses import replace

import numpy as np
import pytest

from benchmarks.aims_program import with_aim_columns
from benchmarks.caseloads import caseload
from engine import InputError, Instance, Plan, RulesError, Settings, broken_rules, score, solve
from engine.aims import least_chance
from engine.aims.catalogue import CATALOGUE
from engine.aims.priority import tiers_of, who_went_ahead
from engine.aims.wishes import wishes_met
from engine.mip.highs import Answer
from engine.problem.result import Stage
from engine.problem.settings import AIMS
from engine.solvers import ALGORITHMS
from engine.solvers.aims import balancing
from tests.random_instances import EDGE_INSTANCES

# For employment alone: Ada north and Bo south, 1.5 in all, and Cy waits.
THREE = Instance(
    migrants=("Ada", "Bo", "Cy"),
    localities=("North", "South"),
    capacity=[1, 1],
    probability=np.array([[0.9, 0.2], [0.5, 0.6], [0.3, 0.1]]),
    ranks=np.array([[2, 1], [1, 0], [0, 0]]),
    migrant_columns=(("Need", ("", " Low", "URGENT")), ("number", ("", "2,5", "1"))),
)
ALL_AIMS = {
    "priority": "urgency",
    "balance": 1,
    "least_chance": 0.3,
    "fair_by": "group",
    "wishes": 5,
}


def test_priorities_come_from_numbers_or_from_words_in_order():
    assert tiers_of(THREE, "number").tier_of.tolist() == [2, 1, 0]
    assert tiers_of(THREE, "need", ["low", "soon", "urgent"]).tier_of.tolist() == [2, 0, 1]
    family = replace(
        THREE, cases=("Ada and Cy", "Bo"), case_of=[0, 1, 0], ranks=None, locked_to=None, needs=()
    )
    assert tiers_of(family, "number").tier_of.tolist() == [0, 1]


@pytest.mark.parametrize(
    ("changes", "aims", "message"),
    [
        ({}, {"priority": "Need"}, "“Low” and “URGENT”.*--priority-order"),
        ({}, {"priority": "Need", "priority_order": ["urgent"]}, "“Low”, which the order"),
        ({"migrant_columns": (("flag", "010"),)}, {"priority": "flag"}, "“0”.*who goes first"),
        ({}, {"fair_by": "origin"}, "no column “origin”. Choose from “Need” and “number”"),
        ({"ranks": None}, {"wishes": 1}, "Add a “preferences” table"),
        ({"preference_problems": ("Row 3 is wrong.",)}, {"wishes": 1}, "Row 3 is wrong"),
    ],
)
def test_an_aim_that_cannot_be_read_is_refused(changes, aims, message):
    with pytest.raises(InputError, match=message):
        solve(replace(THREE, **changes), Settings(**aims))
    assert solve(replace(THREE, **changes)).plan == Plan([0, 1, -1])


def test_the_urgent_go_first_at_a_stated_cost_and_whoever_waits_is_told_who_went_ahead():
    result = solve(THREE, Settings(priority="number"))
    assert result.plan == Plan([-1, 1, 0])
    assert result.aim_costs == {"priority": pytest.approx(0.6)}
    assert result.upper_bound is None and not result.optimal
    assert who_went_ahead(THREE, result.plan, tiers_of(THREE, "number")) == {
        0: "It has no priority. The places open to it went to 2 cases of higher priority "
        "(“Bo” and “Cy”)."
    }


def test_wishes_are_met_only_within_the_allowance():
    # Ada south and Bo north is 0.7, which is 53.3% less.
    for percentage, plan, met in ((53, [0, 1, -1], (0.5, 0, 1, 2)), (54, [1, 0, -1], (2, 2, 2, 2))):
        result = solve(THREE, Settings(wishes=percentage))
        assert result.plan == Plan(plan) and wishes_met(THREE, result.plan) == met
        assert result.optimal == (percentage == 53)
    assert result.employment_given_up == pytest.approx(0.8)


def test_settled_cases_lend_nothing_to_the_wishes_of_later_ones():
    instance = replace(THREE, capacity=[3, 3], locked_to=[0, -1, -1])
    assert solve(instance, Settings(wishes=10)).plan == Plan([0, 0, 0])  # 0.1 of 1.8.
    assert solve(instance, Settings(wishes=10), settled=[1, 0, 0]).plan == Plan([0, 1, 0])


def test_a_balance_that_leaves_people_out_or_cannot_hold_names_the_nearest():
    instance = Instance(
        migrants=tuple("abcdef"),
        localities=("Open", "Closed"),
        capacity=[6, 6],
        probability=np.linspace(0.1, 0.6, 6),
        allowed=np.array([[1, 1]] + [[1, 0]] * 5),
    )
    # Closed can get one person, which is its half of at most three, or 0.66 of its half of six.
    result = solve(instance, Settings(balance=1))
    assert result.plan == Plan([1, -1, -1, -1, 0, 0])
    assert "leaves 3 people more without a place. A balance of up to 0.66" in result.notes[0]
    with pytest.raises(RulesError, match=r"cannot hold .* up to 0\.66"):
        solve(replace(instance, minimum=[5, 0]), Settings(balance=1))


def test_each_case_below_the_least_chance_has_its_true_cause():
    instance = Instance(
        migrants=("Locked", "Needy", "Pilot", "Weak", "Waiting", "Rival", "Other rival", "Child"),
        localities=("Jobs", "None"),
        professions=("cook", "pilot"),
        profession_of=[0, 0, 1, 0, 0, 0, 0, -1],
        probability=np.array([0.9, 0.9, 0.9, 0.1, 0.9, 0.6, 0.6, np.nan]),
        capacity=[2, 9],
        jobs=np.array([[1, 0], [0, 0]]),
        locked_to=[1, *[-1] * 7],
        needs=((), ("clinic",), *[()] * 6),
        offers=((), ("clinic",)),
    )
    plan = Plan([1, 1, 1, 1, -1, 0, 0, 1])
    below = least_chance.cases_below(instance, plan, score(instance, plan), 0.5)
    assert {instance.cases[one.case]: one.cause for one in below} == {
        "Locked": least_chance.LOCK,
        "Needy": least_chance.NEED,
        "Pilot": least_chance.NO_JOB,
        "Weak": least_chance.TOO_LOW,
        "Waiting": least_chance.NO_PLACE,
        "Rival": least_chance.RIVALS,
        "Other rival": least_chance.RIVALS,
    }
    earlier = least_chance.cases_below(
        instance, plan, score(instance, plan), 0.5, plan.locality_of > 0
    )
    assert earlier[0].cause == least_chance.SETTLED
    assert below[-1].chance == pytest.approx(0.84 / 2)
    assert "“clinic”, which “Jobs” does not offer" in below[1].sentence


def test_groups_that_cannot_all_get_their_floor_are_named():
    result = solve(THREE, Settings(priority="number", fair_by="Need"))
    assert "The nearest gives “(empty)” 0.0% against 36.7%." in result.notes[0]


@pytest.mark.parametrize("algorithm", [name for name in ALGORITHMS if name != "auto"])
def test_other_algorithms_honour_an_aim_or_refuse_it_by_name(algorithm):
    instance = with_aim_columns(caseload(12, 3, 2, 5, by_locality=True, spare_places=0.5), 5)

    def run(model="independent", **aims):
        settings = Settings(model=model, algorithm=algorithm, evaluations=20_000, **aims)
        return solve(instance, settings)

    for aim in ("priority", "fair_by", "least_chance"):
        with pytest.raises(InputError, match=f"cannot honour “{aim}”"):
            run("interview", **{aim: ALL_AIMS[aim]})
    plain, result = run(), run(balance=1, least_chance=0.3, wishes=20)
    due = instance.capacity * 12 // instance.capacity.sum()
    assert (result.plan.people_by_locality(instance) >= due).all()
    assert (result.score.chances >= 0.3).sum() >= (result.stages[1].score.chances >= 0.3).sum()
    assert result.score.expected_employed >= 0.8 * result.stages[-2].score.expected_employed
    assert wishes_met(instance, result.plan).score > wishes_met(instance, plain.plan).score
    assert result.score.value == pytest.approx(result.score.expected_employed)


@pytest.mark.parametrize("name", EDGE_INSTANCES)
def test_all_aims_at_the_edges(name):
    instance = with_aim_columns(EDGE_INSTANCES[name], 0)
    result = solve(instance, Settings(evaluations=500, **ALL_AIMS))
    assert not broken_rules(instance, result.plan) and len(result.stages) == 6


@pytest.fixture(scope="module")
def middling():
    return with_aim_columns(caseload(60, 6, 2, 2, largest_family=3, by_locality=True), 2)


def test_earlier_stages_are_reused_and_give_the_same_plan(middling):
    settings = Settings(evaluations=20_000, **ALL_AIMS)
    first = solve(middling, replace(settings, wishes=1))
    afresh, again = solve(middling, settings), solve(middling, settings, earlier=first)
    assert again.plan == afresh.plan and again.evaluations <= 20_000 < afresh.evaluations
    other = solve(middling, replace(settings, model="correction"), earlier=first)
    assert other.evaluations > 40_000


def test_a_replan_keeps_its_aims_and_moves_few_cases(middling):
    settings = Settings(least_chance=0.2, wishes=5, evaluations=100_000)
    first = solve(middling, settings)
    roomier = replace(middling, capacity=middling.capacity + (np.arange(6) == 0))
    result = solve(roomier, replace(settings, move_cost=0.2, seed=1), start=first.plan)
    assert np.count_nonzero(result.plan.locality_of != first.plan.locality_of) <= 12
    assert result.score.value >= 0.95 * result.stages[-2].score.value - 1e-6


def test_a_stopped_search_still_keeps_priority_and_balance(middling):
    instance = replace(middling, capacity=middling.capacity * 0.8 // 1)
    stopped = solve(instance, Settings(**ALL_AIMS), should_stop=lambda: True)
    urgent = np.bincount(instance.case_of, np.array(instance.column("urgency")) == "1") > 0
    assert stopped.stopped and (stopped.plan.locality_of[urgent] >= 0).all()
    people = stopped.plan.people_by_locality(instance)
    assert (people >= instance.capacity * people.sum() // instance.capacity.sum()).all()


@pytest.fixture
def shunned():
    """Nobody may go south, so a balance keeps nearly everyone out of the north too."""
    return Instance(
        migrants=tuple(f"m{number}" for number in range(8)),
        localities=("North", "South"),
        capacity=[8, 8],
        probability=np.full(8, 0.5),
        allowed=np.tile([True, False], (8, 1)),
    )


def test_a_stop_before_any_balanced_plan_is_named_as_the_cause(shunned, monkeypatch):
    monkeypatch.setattr(balancing, "maximise", lambda *_, **__: Answer())  # As when it is stopped.
    with pytest.raises(RulesError) as caught:
        solve(shunned, Settings(balance=1), should_stop=lambda: True)
    assert caught.value.problems == ("Stopped before a plan with a balance of 1 was found.",)


def test_a_balanced_plan_is_kept_where_the_fullest_one_is_out_of_reach(shunned, monkeypatch):
    monkeypatch.setattr(balancing, "_MOST_PAIRS", 0)
    worth = np.full((8, 2), -1.0)
    worth[0] = 0
    result = solve(shunned, Settings(balance=1, allow_unplaced=True), pair_values=worth)
    assert result.plan.locality_of.tolist() == [0] + [-1] * 7


def test_progress_rises_through_the_stages_and_ends_on_the_plan(middling):
    seen = []
    result = solve(middling, Settings(evaluations=5000, **ALL_AIMS), on_progress=seen.append)
    fractions = [progress.fraction for progress in seen]
    assert fractions == sorted(fractions) and (seen[-1].fraction, seen[-1].plan) == (1, result.plan)
    assert result.curve[-1].evaluations == result.evaluations


def test_the_catalogue_holds_every_aim_of_the_settings_in_order():
    assert tuple(CATALOGUE) == AIMS


def test_completing_by_priority_leaves_a_plan_that_lacks_nothing_as_it_is():
    """Three would fit in the place of the first two, who are more urgent."""
    instance = Instance(
        migrants=("a", "b", "c", "d"),
        localities=("A", "B"),
        capacity=[14, 2],
        size=[2, 1, 3, 2],
        probability=np.array([[0.5, 0.79], [0, 0], [0.69, 0.51], [0, 0]]),
        resources=("school",),
        uses=np.array([[1], [1], [2], [2]]),
        limits=np.array([[3], [3]]),
        lower_limits=np.zeros((2, 1)),
        migrant_columns=(("urgency", ("2", "1", "", "1")),),
    )
    assert solve(instance, Settings(priority="urgency")).plan.locality_of.tolist() == [1, 0, -1, 0]


@pytest.mark.parametrize(
    ("values", "costs"),
    [((2, 3, 2.5), (0, 0)), ((2, 3, 1.5), (0, 0.5)), ((2, 1, 1.5), (0.5, 0)), ((3, 2, 1), (1, 1))],
)
def test_what_is_given_up_is_measured_from_the_plan_without_aims(values, costs):
    result = solve(THREE)
    scores = [replace(result.score, expected_employed=value) for value in values]
    names = None, "priority", "least_chance"
    stages = tuple(Stage(aim, result.plan, one) for aim, one in zip(names, scores, strict=True))
    staged = replace(result, stages=stages)
    assert tuple(staged.aim_costs.values()) == costs
    assert staged.employment_given_up == max(values[0] - values[-1], 0)

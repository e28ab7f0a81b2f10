import gc
import threading
import weakref
from dataclasses import replace

import numpy as np
import pytest

from engine.problem.errors import InputError, RulesError
from engine.problem.instance import Instance
from engine.project import Override, project_bytes
from engine.support.runs import Runner
from engine.workbench import changes, deciding, sources, watching
from engine.workbench.bench import UNDO_STEPS, Workbench
from engine.workbench.saving import to_project
from tests.workbench.desk import (
    ADA,
    BO,
    CY,
    EAST,
    NORTH,
    PATIENCE,
    SOUTH,
    THREE,
    finish,
    planned,
    where,
)


@pytest.fixture
def bench():
    return planned()


@pytest.fixture
def gate(bench, monkeypatch):
    """Searches finish in full, whatever they are told, but only once this is set."""
    gate, solve = threading.Event(), watching.solve

    def late(*arguments, should_stop, **options):
        result = solve(*arguments, **options)
        assert gate.wait(PATIENCE)
        return result

    monkeypatch.setattr(watching, "solve", late)
    return gate


def value(outcome):
    return pytest.approx(outcome.score.expected_employed)


def test_a_new_capacity_replans_and_keeps_the_baseline(bench):
    bench.set_capacity(NORTH, 2)
    assert value(finish(bench)) == 0.9 + 0.8 + 0.5
    assert value(bench.state.baseline) == 1.8
    assert bench.tables.capacity.tolist() == [1, 1, 1]


def test_a_reset_returns_to_the_baseline_itself(bench):
    bench.set_capacity(NORTH, 3)
    finish(bench)
    bench.reset()
    assert bench.state.current.score is bench.state.baseline.score and bench.run is None


def test_a_stale_answer_is_never_taken_and_quick_changes_are_one_step(bench, gate):
    bench.set_capacity(NORTH, 2)
    stale = bench.run
    bench.set_capacity(NORTH, 3)
    assert stale.should_stop() and bench.state.current is None
    gate.set()
    assert stale.wait(PATIENCE) and value(stale.result) == 2.2
    assert value(finish(bench)) == 2.4
    bench.undo()
    assert bench.instance.capacity[NORTH] == 1 and value(bench.state.current) == 1.8


def test_other_data_during_a_run_drops_its_answer_and_can_be_undone(bench, gate):
    bench.plan()
    run = bench.run
    bench.load(replace(THREE, migrants=("X", "Y", "Z"), cases=()), "Other")
    gate.set()
    assert run.should_stop() and run.wait(PATIENCE)
    assert bench.state.outcome is None
    bench.undo()
    assert bench.title == "Test" and value(bench.state.current) == 1.8


def test_other_data_stops_work_on_the_old_tables_only(bench):
    release = threading.Event()
    related = bench.background.submit(lambda _: release.wait(PATIENCE))
    unrelated = bench.submit(lambda _: release.wait(PATIENCE))
    bench.load(replace(THREE, capacity=[2, 2, 2]), "Other")
    assert (related.should_stop(), unrelated.should_stop()) == (True, False)
    bench.stop_runs()
    assert unrelated.should_stop()
    release.set()


def test_rules_that_cannot_hold_are_explained_and_nothing_is_lost():
    bench = planned(replace(THREE, locked_to=[NORTH, -1, -1]))
    bench.set_capacity(NORTH, 0)
    assert finish(bench) is None
    assert "North" in bench.run.problems[0]
    bench.undo()
    assert where(bench.state.current) == [NORTH, SOUTH, EAST]


def test_a_swap_is_scored_at_once_and_noted(bench):
    deciding.move(bench, bench.state, CY, NORTH, "aunt", swap_with=ADA)
    moved = bench.state.current
    assert value(moved) == 0.1 + 0.6 + 0.7
    assert moved.notes == {CY: "Moved by hand: aunt"} and where(moved) == [EAST, SOUTH, NORTH]
    bench.undo()
    assert bench.state.overrides == () and bench.instance.locked_to[CY] == -1


def test_a_move_that_breaks_a_rule_changes_nothing(bench):
    before = bench.state
    with pytest.raises(RulesError, match="North"):
        deciding.move(bench, bench.state, CY, NORTH, "")
    assert bench.state is before


def test_replanning_keeps_every_move_until_it_is_unlocked():
    bench = planned(replace(THREE, capacity=[3, 3, 3]))
    deciding.move(bench, bench.state, ADA, EAST, "")
    deciding.move(bench, bench.state, BO, EAST, "")
    bench.replan()
    assert where(finish(bench)) == [EAST, EAST, NORTH]
    assert [override.case for override in bench.state.overrides] == [ADA, BO]
    deciding.release(bench, bench.state, ADA)
    bench.replan()
    assert where(finish(bench)) == [NORTH, EAST, NORTH]


def test_a_lock_to_a_full_locality_makes_room(bench):
    deciding.lock_and_replan(bench, bench.state, ADA, EAST)
    assert value(finish(bench)) == 0.1 + 1.3


def test_a_lock_to_a_forbidden_locality_is_refused():
    bench = planned(replace(THREE, needs=(("clinic",), (), ()), offers=(("clinic",), (), ())))
    with pytest.raises(RulesError, match="clinic"):
        deciding.lock_and_replan(bench, bench.state, ADA, EAST)


def test_a_scenario_brings_back_its_inputs(bench):
    bench.set_capacity(NORTH, 3)
    finish(bench)
    deciding.keep_scenario(bench, "Roomy")
    with pytest.raises(InputError, match="no other scenario"):
        deciding.keep_scenario(bench, " Roomy ")
    bench.reset()
    bench.adopt(bench.state.scenarios[0])
    assert bench.instance.capacity[NORTH] == 3 and value(bench.state.current) == 2.4


def test_saved_work_opens_whole(bench):
    bench.set_capacity(NORTH, 3)
    finish(bench)
    deciding.keep_scenario(bench, "Roomy")
    deciding.move(bench, bench.state, BO, SOUTH, "=school")
    bench.configure(seed=5, algorithm="greedy")
    other = Workbench(Runner(), THREE, "Other")
    sources.open_project(other, project_bytes(to_project(bench.state)), "Saved")
    state = other.state
    assert state.tables.fingerprint == THREE.fingerprint
    assert state.instance.fingerprint == bench.instance.fingerprint
    assert (state.settings, state.overrides) == (bench.state.settings, bench.state.overrides)
    assert [value(one) for one in (state.current, state.baseline, *state.scenarios)] == [
        2.2,
        1.8,
        2.4,
    ]
    assert state.scenarios[0].name == "Roomy"


def test_an_edit_keeps_the_work_and_beats_a_slider(bench):
    bench.set_capacities([2, 2, 1])
    finish(bench)
    deciding.keep_scenario(bench, "Kept")
    sources.edit(bench, bench.state, replace(THREE, capacity=[3, 1, 1]))
    assert bench.instance.capacity.tolist() == [3, 2, 1]
    assert value(finish(bench)) == 2.4 and len(bench.state.scenarios) == 1
    sources.edit(bench, bench.state, replace(THREE, localities=("A", "B", "C")))
    assert bench.instance.capacity.tolist() == [1, 1, 1] and value(finish(bench)) == 1.8
    assert where(bench.state.scenarios[0]) == [-1] * 3


def test_work_goes_by_name_when_rows_are_added_and_sorted(bench):
    bench.set_capacities([3, 1, 2])
    finish(bench)
    deciding.move(bench, bench.state, BO, EAST, "school")
    deciding.keep_scenario(bench, "Kept")
    sources.edit(
        bench,
        bench.state,
        Instance(
            migrants=("Di", "Bo", "Ada"),
            localities=("East", "North"),
            capacity=[1, 1],
            probability=np.array([[0.1, 0.5], [0.2, 0.8], [0.1, 0.9]]),
        ),
    )
    assert (bench.tables.cases, bench.tables.localities) == (("Ada", "Bo", "Di"), ("North", "East"))
    assert where(finish(bench)) == [0, 1, 0] and bench.instance.capacity.tolist() == [3, 2]
    assert bench.state.overrides == (Override(1, 1, True, "school"),)
    assert where(bench.state.scenarios[0]) == [0, 1, -1]


def test_kept_work_is_repeated_only_for_new_inputs(bench):
    first = bench.background.cached("job", 1, lambda _: "one")
    assert first.wait(PATIENCE)
    bench.stop_runs()
    assert bench.background.cached("job", 1, lambda _: "again") is first
    assert bench.background.cached("job", 2, lambda _: "two") is not first


def test_old_plans_are_freed(bench):
    bench.plan()
    early = weakref.ref(finish(bench))
    bench.configure(algorithm="greedy")
    for _ in range(UNDO_STEPS + 1):
        bench.plan()
        finish(bench)
    gc.collect()
    assert early() is None


def test_a_slider_moved_before_the_first_run_sets_no_baseline():
    bench = Workbench(Runner(slots=2), THREE, "Test")
    bench.set_capacity(NORTH, 0)
    finish(bench)
    bench.reset()
    finish(bench)
    bench.plan()
    assert finish(bench).plan == bench.state.baseline.plan
    assert (bench.state.baseline.instance.capacity == THREE.capacity).all()


def test_a_bound_is_kept_only_while_it_holds():
    bench = planned()
    first = bench.state.current

    def bound_after(**changed):
        loose = replace(first.result, upper_bound=99.0, optimal=False)
        later = replace(first, instance=replace(THREE, **changed), result=loose)
        return changes.answered(bench.state, later, afresh=False).outcome.result.upper_bound

    assert bound_after(locked_to=[first.plan.locality_of[ADA], -1, -1]) == first.result.upper_bound
    assert bound_after(capacity=THREE.capacity + 1) == 99
    assert bound_after(probability=THREE.probability / 2) == 99

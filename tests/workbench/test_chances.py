from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.invented.samples import load_sample
from engine.problem.errors import InputError
from engine.project import Year, project_bytes, read_project
from engine.support.runs import Runner
from engine.workbench import changes
from engine.workbench.bench import Workbench
from engine.workbench.state import from_project, to_project
from engine.workbench.year import arrivals, beginning, events
from engine.workbench.year.doubts import doubts
from engine.year import some_cases
from tests.learning.examples import WORLD, agency_model, world_learning


def bare(first, last):
    some = some_cases(load_sample("agency"), np.arange(first, last))
    return replace(some, probability=np.full(len(some.migrants), np.nan), minimum=None)


@pytest.fixture
def bench():
    return Workbench(Runner(), bare(0, 8), "Test")


def test_a_caseload_without_chances_is_sent_to_learn(bench):
    for start in (bench.plan, bench.replan):
        with pytest.raises(InputError, match="Learn page"):
            start()
    assert bench.run is None and bench.last_change is None


def test_learned_chances_follow_the_model_and_are_saved(bench):
    learned = agency_model()
    bench.use_chances(learned)
    assert bench.instance.fingerprint == learned.apply(bench.tables).instance.fingerprint
    bench.configure(model="independent")
    np.testing.assert_array_equal(bench.instance.probability, learned.rates(bench.tables))
    saved = from_project(read_project(project_bytes(to_project(bench.state))), "Saved")
    assert saved.learned == learned and saved.instance.fingerprint == bench.instance.fingerprint
    bench.use_chances(None)
    assert bench.state.unplannable


@pytest.mark.parametrize("own_numbers", [False, True])
def test_later_batches_get_them_too(own_numbers):
    learned, day = agency_model(), date(2030, 3, 1)
    first = some_cases(load_sample("agency"), np.arange(8)) if own_numbers else bare(0, 8)
    bench = Workbench(Runner(), first, "Test")
    bench.configure(model="independent")
    year = Year(name="Y", first_day=date(2030, 1, 1), last_day=date(2030, 12, 31), as_of=day)
    state = beginning.begun(changes.with_learned(bench.state, learned), year, "first batch")
    state = arrivals.added(state, bare(8, 12), day)
    np.testing.assert_allclose(state.instance.probability, learned.rates(bare(0, 12)))
    with pytest.raises(InputError, match="learned from"):
        doubts(state, replace(bare(12, 14), migrant_columns=()), ())


def test_a_baby_is_given_no_chance_of_work():
    learned, day = world_learning().model, date(2030, 3, 1)
    tables = some_cases(WORLD.caseload()[0], np.arange(3))
    tables = replace(tables, probability=np.full(len(tables.migrants), np.nan), locked_to=[0] * 3)
    year = Year(name="Y", first_day=date(2030, 1, 1), last_day=date(2030, 12, 31), as_of=day)
    state = changes.with_learned(Workbench(Runner(), tables, "Test").state, learned)
    state = events.born(beginning.begun(state, year, "placed"), tables.cases[0], day, "Born")
    assert learned.seekers(state.tables)[-1], "By the tables alone it would seek work."
    assert state.instance.has_chances and np.isnan(state.instance.probability[-1]).all()

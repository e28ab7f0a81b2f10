from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from engine.invented.samples import load_sample
from engine.problem.errors import InputError
from engine.record import decisions
from engine.record.doubts import doubts
from engine.support.runs import Runner
from engine.workbench import sources
from engine.workbench.bench import Workbench
from engine.workbench.year import steps
from engine.year import some_cases
from tests.learning.examples import WORLD, agency_model, world_learning
from tests.workbench.desk import finish, saved_and_opened
from tests.workbench.year.office import CALENDAR, happen


def bare(first, last):
    some = some_cases(load_sample("agency"), np.arange(first, last))
    return replace(some, probability=np.full(len(some.migrants), np.nan), minimum=None)


@pytest.fixture
def bench():
    return Workbench(Runner(), bare(0, 8), "Test")


def test_a_caseload_without_chances_is_planned_without_them(bench):
    bench.plan()
    outcome = finish(bench)
    assert outcome.result.settings.without_chances and not bench.state.settings.without_chances
    assert outcome.plan.people_placed(bench.instance) == bench.instance.people


def test_learned_chances_follow_the_model_and_are_saved(bench):
    learned = agency_model()
    sources.use_chances(bench, learned)
    assert bench.instance.fingerprint == learned.apply(bench.tables).instance.fingerprint
    bench.configure(model="independent")
    np.testing.assert_array_equal(bench.instance.probability, learned.rates(bench.tables))
    saved = saved_and_opened(bench.state)
    assert saved.learned == learned and saved.instance.fingerprint == bench.instance.fingerprint
    sources.use_chances(bench, None)
    assert not bench.instance.has_chances


@pytest.mark.parametrize("own_numbers", [False, True])
def test_later_batches_get_them_too(own_numbers):
    learned, day = agency_model(), date(2030, 3, 1)
    first = some_cases(load_sample("agency"), np.arange(8)) if own_numbers else bare(0, 8)
    bench = Workbench(Runner(), first, "Test")
    bench.configure(model="independent")
    sources.use_chances(bench, learned)
    steps.begin(bench, bench.state, day, **CALENDAR)
    steps.add(bench, bench.state, bare(8, 12), day)
    state = bench.state
    np.testing.assert_allclose(state.instance.probability, learned.rates(bare(0, 12)))
    with pytest.raises(InputError, match="learned from"):
        doubts(state.snapshot, replace(bare(12, 14), migrant_columns=()), ())


def test_a_baby_is_given_no_chance_of_work():
    learned, day = world_learning().model, date(2030, 3, 1)
    tables = some_cases(WORLD.caseload()[0], np.arange(3))
    tables = replace(tables, probability=np.full(len(tables.migrants), np.nan), locked_to=[0] * 3)
    bench = Workbench(Runner(), tables, "Test")
    sources.use_chances(bench, learned)
    steps.begin(bench, bench.state, day, meaning="placed", **CALENDAR)
    happen(bench, decisions.birth, name=tables.cases[0])
    state = bench.state
    assert learned.seekers(state.tables)[-1], "By the tables alone it would seek work."
    assert state.instance.has_chances and np.isnan(state.instance.probability[-1]).all()

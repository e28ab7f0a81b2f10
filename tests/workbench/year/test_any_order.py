"""An officer's steps in random order, against a record that is kept by hand."""

from contextlib import suppress
from random import Random

import pytest

from engine.problem.errors import InputError, RulesError
from engine.project import Override
from engine.workbench.year import events, overview, storing
from tests.workbench.desk import finish
from tests.workbench.year.office import add, begun, confirm, happen, placements, planned_for

TOWNS = ("North", "South", "East")


class Officer:
    def __init__(self, seed, home):
        self.random, self.bench = Random(seed), begun()
        self.bench.keep(home)
        self.sizes, self.where, self.rows = {"A": 2, "B": 1}, {}, {}
        self.quotas = dict(zip(TOWNS, (4, 6, 5), strict=True))

    def arrive(self):
        case, size = f"N{len(self.rows)}", self.random.randint(1, 3)
        need = self.random.choice(["", "", "clinic", "ramp"])
        self.rows[case] = "".join(f"{case}p{n},{case},0.{n + 2},{need},Twi\n" for n in range(size))
        add(self.bench, "".join(self.rows.values()), "ignore")
        self.sizes[case] = size

    def confirm(self):
        if outcome := finish(self.bench):
            confirm(self.bench)
            new = {c: at for c, at in planned_for(outcome).items() if at and c not in self.where}
            self.where |= new
            for town in new.values():
                held = sum(self.sizes[case] for case, at in self.where.items() if at == town)
                assert held <= self.quotas[town]

    def cancel(self):
        happen(self.bench, events.cancelled, case=(case := self._case()))
        del self.sizes[case]
        self.where.pop(case, None)

    def transfer(self):
        case, town = self._case(), self.random.choice(TOWNS)
        happen(self.bench, events.transferred, case=case, locality=town, anyway=True)
        self.where[case] = town

    def birth(self):
        happen(self.bench, events.born, case=(case := self._case()))
        self.sizes[case] += 1

    def quota(self):
        town, quota = self.random.choice(TOWNS), self.random.randint(0, 9)
        happen(self.bench, events.quota_changed, locality=town, quota=quota)
        self.quotas[town] = quota

    def reverse(self):
        happen(self.bench, events.reopened, cases=[case := self._case()])
        del self.where[case]

    def move(self):
        case = self.random.randrange(len(self.bench.tables.cases))
        self.bench.move(Override(case, self.random.randrange(-1, 3), False, "asked"))
        self.bench.keep_scenario(f"{self.random.random()}")

    def what_if(self):
        self.bench.set_capacity(self.random.randrange(3), self.random.randint(0, 9))

    def adopt(self):
        if scenarios := self.bench.state.scenarios:
            self.bench.adopt(self.random.choice(scenarios))

    def restart(self):
        self.bench.apply("opening", lambda state: storing.opened(state.kept.folder))

    def _case(self):
        return self.random.choice(list(self.sizes) or ["nobody"])


STEPS = ["arrive", "confirm"] * 2 + [name for name in vars(Officer) if name[0] != "_"]


@pytest.mark.parametrize("seed", range(2))
def test_the_record_and_its_file_hold_just_what_happened(seed, tmp_path):
    officer = Officer(seed, tmp_path)
    for step in officer.random.choices(STEPS, k=25):
        with suppress(InputError, RulesError):
            getattr(officer, step)()
        outcome, state = finish(officer.bench), officer.bench.state
        for one in (state, storing.opened(state.kept.folder)):
            sizes = dict(zip(one.tables.cases, one.tables.case_size, strict=True))
            assert placements(one) == officer.where
            assert (sizes if one.year.has_cases else {}) == officer.sizes
            assert one.tables.capacity.tolist() == list(officer.quotas.values())
        if outcome is not None:
            assert officer.where.items() <= planned_for(outcome).items()
            assert len(overview.batch_table(state, outcome, outcome.foresight)) == len(
                officer.sizes.keys() - officer.where
            )

"""Random commands from two officers, against a plain model that shares no code with the record."""

import copy
import sqlite3
import tempfile
from collections import Counter
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

import pytest
from hypothesis import HealthCheck, seed, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, rule, run_state_machine_as_test

from engine import Record, RulesError
from engine.record import decisions, years
from engine.record.store import Store
from engine.record.transaction import Stamp
from engine.record.undo import undo
from tests.record.agency import created

QUOTAS = {"North": 4, "South": 6, "East": 3}
PLACED = ("offered", "confirmed", "arrived")
# By command: the statuses that allow it, and the one that it leads to.
STEPS = {
    "hold": (("open",), "held"),
    "accept": (("offered",), "confirmed"),
    "decline": (("offered",), "open"),
    "arrive": (("confirmed",), "arrived"),
    "cancel": (("open", "held", *PLACED), "cancelled"),
    "reopen": (("confirmed", "cancelled"), "open"),
}
officers, picks, towns = st.integers(0, 1), st.integers(0, 99), st.sampled_from(list(QUOTAS))
TALLY = Counter()


@dataclass
class Family:
    people: list
    needs_clinic: bool
    status: str = "open"
    town: str | None = None
    moved_to: str | None = None
    was_transferred: bool = False
    declined_by: set = field(default_factory=set)
    batch: int | None = None

    @property
    def claim(self):
        return self.moved_to if self.status == "open" else self.town


def rows_of(name, family):
    need = "clinic" * family.needs_clinic
    return "".join(f"{person},{name},0.5,{need}\n" for person in family.people)


class Agency(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.folder = tempfile.TemporaryDirectory()
        self.path = Path(self.folder.name) / "record.sqlite"
        self.families = {"F0": Family(["F0a", "F0b"], True), "F1": Family(["F1a"], False)}
        self.running_list = "migrant,case,probability,needs\n"
        self.running_list += "".join(rows_of(*pair) for pair in self.families.items())
        self.quotas, self.batches = dict(QUOTAS), 1
        localities = "locality,capacity,offers\nNorth,4,clinic\nSouth,6,\nEast,3,\n"
        created(self.path, people=self.running_list, localities=localities)
        self.windows = [Record(self.path) for _ in range(2)]
        self.windows[0].offer("F1", "South")
        self.families["F1"] = Family(["F1a"], False, "offered", "South", "South", batch=1)
        self.seen = [window.seq for window in self.windows]
        self.unseen = [set(), set()]
        self.reasons, self.log, self.last = [], self.windows[0].log(), None

    def teardown(self):
        self.folder.cleanup()

    def pick(self, number, *statuses):
        """Mostly a family that the command suits, so that the walk gets far."""
        suited = [name for name, family in self.families.items() if family.status in statuses]
        names = suited if suited and number % 5 < 4 else list(self.families)
        return names[number % len(names)]

    def fits(self, name, town):
        family = self.families[name]
        others = [one for one in self.families.values() if one is not family and one.claim == town]
        return (
            (town == "North" or not family.needs_clinic)
            and town not in family.declined_by
            and sum(len(one.people) for one in (family, *others)) <= self.quotas[town]
        )

    def attempt(self, officer, kind, name, is_allowed, command):
        """Returns whether it was allowed, in which case it has succeeded, and only once."""
        reason = f"reason {len(self.log)} of {officer}"
        signed = {"reason": reason, "by": f"officer {officer}", "key": reason}
        signed["seen"] = self.seen[officer]
        is_allowed = is_allowed and name not in self.unseen[officer]
        TALLY[kind, is_allowed] += 1
        if is_allowed:
            self.last = None
            assert command(**signed) and not command(**signed)
            self.reasons.append((name, reason, f"officer {officer}"))
            self.unseen[1 - officer].add(name)
        else:
            with pytest.raises(RulesError):
                command(**signed)
            assert self.windows[officer].seq == len(self.log)
        self.look(officer)
        return is_allowed

    @rule(officer=officers)
    def look(self, officer):
        self.seen[officer], self.unseen[officer] = self.windows[officer].seq, set()

    @rule(officer=officers)
    def restart(self, officer):
        self.windows[officer] = Record(self.path)

    @rule(officer=officers, size=st.integers(1, 3), needs_clinic=st.booleans())
    def add_a_running_list(self, officer, size, needs_clinic):
        name = f"F{len(self.families)}"
        self.families[name] = Family([f"{name}{x}" for x in "abc"[:size]], needs_clinic)
        self.running_list += rows_of(name, self.families[name])
        answers = dict.fromkeys(self.families, "ignore")
        self.windows[officer].add({"list.csv": self.running_list.encode()}, answers=answers)
        self.unseen[1 - officer].add(name)
        self.look(officer)

    @rule(officer=officers, number=picks, town=towns)
    def move(self, officer, number, town):
        family = self.families[name := self.pick(number, "open")]
        is_allowed = family.status == "open" and self.fits(name, town)
        if self.attempt(
            officer, "move", name, is_allowed, partial(self.windows[officer].move, name, town)
        ):
            family.moved_to = town

    @rule(officer=officers, number=picks)
    def release(self, officer, number):
        family = self.families[name := self.pick(number, "held", "open")]
        is_allowed = family.status == "held" or (family.status == "open" and bool(family.moved_to))
        if self.attempt(
            officer, "release", name, is_allowed, partial(self.windows[officer].release, name)
        ):
            family.moved_to = family.moved_to if family.status == "held" else None
            family.status = "open"

    @rule(officer=officers, number=picks, town=towns, kind=st.sampled_from(["offer", "confirm"]))
    def place(self, officer, number, town, kind):
        family = self.families[name := self.pick(number, "open")]
        command = partial(getattr(self.windows[officer], kind), name, town)
        proposed = {case.case: case.locality for case in self.windows[officer].cases()}[name]
        if self.attempt(
            officer, kind, name, family.status == "open" and self.fits(name, town), command
        ):
            self.batches += 1
            family.status, family.town, family.batch = f"{kind}ed", town, self.batches
            family.moved_to = family.moved_to if proposed == town else town

    @rule(officer=officers)
    def plan_and_confirm(self, officer):
        window, waiting = self.windows[officer], [f for f in self.families.values() if f.claim]
        if any(
            f.status == "open" and not self.fits(n, f.claim)
            for n, f in self.families.items()
            if f in waiting
        ):
            return
        window.plan()
        proposed = {c.case: c.locality for c in window.cases() if c.status == "open" and c.locality}
        for name, family in self.families.items():
            if family.status == "open" and name not in proposed:
                assert not family.moved_to
        if proposed:
            window.confirm()
            self.batches, self.last = self.batches + 1, None
            TALLY["plan", True] += 1
        for name, town in proposed.items():
            family = self.families[name]
            assert self.fits(name, town) and family.moved_to in (None, town)
            family.status, family.town, family.batch = "confirmed", town, self.batches
            self.unseen[1 - officer].add(name)
        self.look(officer)

    @rule(officer=officers, number=picks, kind=st.sampled_from(["accept", "decline"]))
    def reply(self, officer, number, kind):
        self.change_status(officer, number, kind)

    @rule(
        officer=officers, number=picks, kind=st.sampled_from(["hold", "arrive", "cancel", "reopen"])
    )
    def life_goes_on(self, officer, number, kind):
        self.change_status(officer, number, kind)

    def change_status(self, officer, number, kind):
        allowing, status = STEPS[kind]
        family = self.families[name := self.pick(number, *allowing)]
        command = partial(getattr(self.windows[officer], kind), name)
        if self.attempt(officer, kind, name, family.status in allowing, command):
            if kind == "decline":
                family.declined_by.add(family.town)
            if kind == "decline" or (kind == "reopen" and family.was_transferred):
                family.moved_to = None
            family.status = status
            if status not in PLACED:
                family.town, family.batch, family.was_transferred = None, None, False

    @rule(officer=officers, number=picks, town=towns, anyway=st.booleans())
    def transfer(self, officer, number, town, anyway):
        family = self.families[name := self.pick(number, "confirmed", "arrived")]
        is_allowed = family.status in PLACED[1:] and town != family.town
        is_allowed = is_allowed and (anyway or self.fits(name, town))
        command = partial(self.windows[officer].transfer, name, town, anyway=anyway)
        if self.attempt(officer, "transfer", name, is_allowed, command):
            family.town, family.was_transferred = town, True

    @rule(officer=officers, number=picks)
    def birth(self, officer, number):
        family = self.families[name := self.pick(number, *PLACED)]
        baby, before, written = f"baby {len(self.log)}", copy.deepcopy(family), []

        def command(**signed):
            birth = partial(decisions.birth, name=name, baby=baby)
            written.append(Store.open(self.path).write(birth, Stamp(**signed)))
            return written[-1].events

        if self.attempt(officer, "birth", name, family.status in PLACED, command):
            family.people.append(baby)
            self.last = name, before, written[0]

    @rule()
    def undo_the_birth(self):
        if self.last is not None:
            name, self.families[name], written = self.last[0], self.last[1], self.last[2]
            Store.open(self.path).write(
                partial(undo, events=written.events, after=written.snapshot)
            )
            self.last = None
            TALLY["undo", True] += 1
            for unseen in self.unseen:
                unseen.add(name)

    @rule(town=towns, quota=st.integers(0, 9))
    def change_a_quota(self, town, quota):
        if quota != self.quotas[town]:
            Store.open(self.path).write(partial(years.set_quota, locality=town, capacity=quota))
            self.quotas[town] = quota

    @rule(chance=st.randoms(use_true_random=True))
    def a_busy_hour(self, chance):
        """Hypothesis favours small values and few rules. These steps are spread evenly."""
        for _ in range(8):
            who, town = (chance.randrange(2), chance.randrange(100)), chance.choice(list(QUOTAS))
            step, *arguments = chance.choice(
                [
                    (self.add_a_running_list, who[0], chance.randint(1, 3), chance.random() < 0.2),
                    (self.move, *who, town),
                    (self.release, *who),
                    (self.transfer, *who, town, chance.random() < 0.5),
                    *[(self.place, *who, town, kind) for kind in ("offer", "offer", "confirm")],
                    *[(self.change_status, *who, kind) for kind in STEPS],
                ]
            )
            step(*arguments)
            self.people_are_conserved_and_each_is_in_one_place()
            self.history_only_grows_and_keeps_every_reason()

    @invariant()
    def people_are_conserved_and_each_is_in_one_place(self):
        expected = {
            name: (one.status, one.town, one.batch, one.people, len(one.people))
            for name, one in self.families.items()
        }
        for window in self.windows:
            cases = window.cases()
            assert len(cases) == len(expected) and expected == {
                c.case: (
                    c.status,
                    c.locality if c.status in PLACED else None,
                    c.batch,
                    list(c.members.values()),
                    c.people,
                )
                for c in cases
            }
            ids = [person for case in cases for person in case.members]
            assert len(set(ids)) == len(ids)

    @invariant()
    def history_only_grows_and_keeps_every_reason(self):
        log = self.windows[0].log()
        assert log[: len(self.log)] == self.log
        assert set(self.reasons) <= {(event.case, event.reason, event.by) for event in log}
        self.log = log

    @invariant()
    def replaying_the_events_gives_the_tables(self):
        self.windows[1].check()
        with closing(sqlite3.connect(self.path)) as file:
            stored = file.execute("SELECT status, people FROM cases ORDER BY id").fetchall()
        assert stored == [(one.status, len(one.people)) for one in self.families.values()]


@pytest.mark.slow
def test_two_officers_lose_and_double_nothing():
    chosen = settings(
        max_examples=15,
        stateful_step_count=30,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    TALLY.clear()
    run_state_machine_as_test(seed(19)(Agency), settings=chosen)
    succeeded = Counter({kind: count for (kind, allowed), count in TALLY.items() if allowed})
    assert succeeded.total() >= 100 and len(succeeded) >= 10 and len(TALLY) >= 18, TALLY


def test_every_step_can_succeed():
    agency = Agency()
    TALLY.clear()
    for step, *arguments in (
        (agency.reply, 0, 0, "decline"),
        (agency.move, 0, 1, "East"),
        (agency.life_goes_on, 0, 0, "hold"),
        (agency.release, 0, 0),
        (agency.place, 0, 0, "North", "offer"),
        (agency.reply, 0, 0, "accept"),
        (agency.life_goes_on, 0, 0, "reopen"),
        (agency.place, 0, 0, "North", "confirm"),
        (agency.plan_and_confirm, 1),
        (agency.life_goes_on, 1, 0, "arrive"),
        (agency.transfer, 1, 1, "North", False),
        (agency.birth, 1, 0),
        (agency.undo_the_birth,),
        (agency.look, 1),
        (agency.life_goes_on, 1, 0, "cancel"),
    ):
        step(*arguments)
        agency.people_are_conserved_and_each_is_in_one_place()
        agency.history_only_grows_and_keeps_every_reason()
        agency.replaying_the_events_gives_the_tables()
    agency.teardown()
    assert len(TALLY) == 14 and all(was_allowed for _, was_allowed in TALLY)

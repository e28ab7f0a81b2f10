"""Outcomes against the record's own placements."""

import json
from datetime import date

import numpy as np
import pytest
from scipy.stats import binomtest

from engine import InputError, Record, RulesError, read_instance
from engine.record import DoubtError, outcomes
from engine.record.evaluation import SMALL_GROUPS, Observations, drift, groups_shown
from engine.record.store import Store
from engine.record.transaction import Stamp
from tests.record.agency import (
    FIRST_DAY,
    HADDAD,
    LAST_DAY,
    OKAFOR,
    TESFAY,
    bytes_beside,
    created,
    tables,
)
from tests.tables.helpers import says

PLACED_ON = date(2030, 2, 1)


@pytest.fixture
def record(tmp_path):
    """Tesfay is still open."""
    record = created(tmp_path / "agency.sqlite")
    record.confirm(HADDAD, to="North", day=PLACED_ON)
    record.confirm(OKAFOR, to="South", day=PLACED_ON)
    return record


def upload(record, rows, header="Client,Found work", column="Found work", **options):
    notices, file = [], {"outcomes.csv": f"{header}\n{rows}".encode()}
    events = record.outcomes(file, column, on_notice=notices.append, **options)
    return [event for event in events if event.case], notices


def figures(record):
    found = record.evaluate()
    return found.people, found.predicted, found.observed


def test_nobody_is_counted_twice_and_every_odd_row_is_named(record):
    assert figures(record) == (0, 0, 0)
    rows = "p-1001,yes\nP-1001,1\nP-1002,child\nP-1003,no\nP-1004,yes\nP-9,yes\n"
    _, notices = upload(record, rows)
    assert figures(record) == (2, pytest.approx(0.762), 1)
    assert says(notices, "Not in the record", "P-9") and says(notices, "Not confirmed", "P-1004")
    assert upload(record, rows)[0] == []

    (event,), notices = upload(record, "P-1001,\nP-1003,yes\n")
    assert says(notices, "another answer", "P-1003")
    assert (event.before, event.after) == (
        {"P-1003: outcome": "not in work"},
        {"P-1003: outcome": "in work"},
    )
    events, notices = upload(record, "P-1001,no\nP-1001,yes\n")
    assert not events and says(notices, "different answers", "P-1001")
    assert figures(record) == (2, pytest.approx(0.762), 2)
    record.check()


def test_the_prediction_is_that_of_the_day_whatever_follows(record):
    upload(record, "P-1001,yes\nP-1003,no\n")
    changed = "migrant,case,probability,Surname,Cross Ref\nP-1003,KE-2702,0.9,Okafor,KE-2701\n"
    record.add({"week.csv": changed.encode()}, answers={OKAFOR: "take"})
    record.transfer(OKAFOR, "East")
    record.erase(HADDAD)
    assert figures(record) == (2, pytest.approx(0.762), 1)
    assert b"P-1001" not in bytes_beside(record)
    record.reopen(OKAFOR)
    record.confirm(OKAFOR, to="South")
    assert figures(record) == (1, pytest.approx(0.512), 1)


def test_outcomes_that_are_not_due_are_shown_and_held_back_once_a_wait_is_stated(record):
    early = {"header": "Client,In work at 90 days", "column": "In work at 90 days"}
    record.arrive(OKAFOR, day=date(2030, 4, 1))
    events, notices = upload(record, "P-1003,no\n", day=date(2030, 5, 3), **early)
    assert events and says(notices, "counted all the same", "P-1003")
    rows = "P-1001,yes\nP-1003,yes\n"
    _, notices = upload(record, rows, due_after=90, day=date(2030, 5, 3))
    assert says(notices, "held back (1)", "P-1003") and figures(record)[2] == 1
    assert upload(record, rows, day=date(2030, 6, 29))[0] == []
    assert len(upload(record, rows, day=date(2030, 6, 30))[0]) == 1


def test_an_outcome_is_typed_on_a_case(record):
    def type_in(case, person, answer, **stamp):
        store = Store.open(record.path)
        store.write(lambda tx: outcomes.record_one(tx, case, person, answer), Stamp(**stamp))

    upload(record, "P-1003,no\n", due_after=30, day=LAST_DAY)
    with pytest.raises(DoubtError, match="not due until 2030-03-03"):
        type_in(HADDAD, "P-1001", 1.0, day=PLACED_ON)
    with pytest.raises(RulesError, match="is open"):
        type_in(TESFAY, "P-1004", 1.0)
    type_in(HADDAD, "P-1001", 1.0, day=LAST_DAY)
    type_in(OKAFOR, "P-1003", None)
    assert figures(record) == (1, pytest.approx(0.512), 1)


def test_own_words_are_asked_about_once_and_a_file_of_strangers_is_refused(record):
    rows = "P-1001,FT\n"
    with pytest.raises(InputError, match="which of “FT” mean work"):
        upload(record, rows)
    upload(record, rows, mapping={"names": {"outcomes": {"FT": "in work"}}})
    upload(record, "P-1003,FT\n")
    assert figures(record)[2] == 2
    with pytest.raises(InputError, match="no column holds the numbers"):
        upload(record, "X,yes\n")


def test_the_commands(record, tmp_path, resettle):
    (tmp_path / "o.csv").write_text("migrant,employed\nP-1001,1\nP-1003,0\n")
    ran = resettle("record", "outcomes", record.path, tmp_path / "o.csv", "--outcome", "employed")
    assert ran.code == 0 and "2 new answers" in ran.out
    found = json.loads(resettle("record", "evaluate", record.path, "--json").out)
    assert (found["people"], found["predicted"], found["observed"]) == (2, pytest.approx(0.762), 1)
    assert "1 (50%" in resettle("record", "evaluate", record.path).out


def placed_singly(path, people=240):
    """Everybody has a chance of 0.4."""
    files = {
        "migrants.csv": (
            "migrant,probability\n" + "".join(f"P{n},0.4\n" for n in range(people))
        ).encode(),
        "localities.csv": f"locality,capacity\nNorth,{people}\nSouth,{people}\n".encode(),
    }
    record = Record.create(path, read_instance(files).instance, FIRST_DAY, LAST_DAY)
    for part, town in enumerate(("North", "South") * 2):
        names = [f"P{n}" for n in range(part * people // 4, (part + 1) * people // 4)]
        record.confirm(names, to=town, day=date(2030, 1 + 3 * part, 1))
    return record


def test_the_interval_is_wilsons_and_drift_is_seldom_seen_in_luck(tmp_path):
    record = placed_singly(tmp_path / "agency.sqlite")
    upload(record, "".join(f"P{n},{int(n % 5 < 2)}\n" for n in range(240)))
    found, expected = record.evaluate(), binomtest(96, 240).proportion_ci(method="wilson")
    assert (found.low, found.high) == pytest.approx(tuple(expected), abs=1e-4) and not found.drift

    seen, random = Observations.of(Store.open(record.path).snapshot()), np.random.default_rng(0)

    def warnings(chances):
        drawn = zip(seen.rows, random.random(240) < chances, strict=True)
        rows = [row._replace(outcome=float(one)) for row, one in drawn]
        return list(drift(Observations(seen.snapshot, rows)))

    assert 0 < sum(bool(warnings(0.4)) for _ in range(300)) <= 21
    in_south = np.arange(240) // 60 % 2
    assert says(warnings(np.where(in_south, 0.15, 0.5)), "In “South”", "40% were predicted")
    assert says(warnings(np.repeat([0.5, 0.15], 120)), "placed from 2030-07-01 on")


@pytest.mark.parametrize("seed", range(20))
def test_no_small_group_is_shown_or_can_be_worked_out(seed):
    random = np.random.default_rng(seed)
    labels = random.choice(list("abcdef"), random.integers(5, 90), p=random.dirichlet(np.ones(6)))
    shown = groups_shown(labels.tolist())
    assert all(chosen.sum() >= 10 for chosen in shown.values())
    assert not shown or (sum(shown.values()) == 1).all()
    assert all(
        (chosen == (labels == name)).all() for name, chosen in shown.items() if name != SMALL_GROUPS
    )


def test_a_childs_no_is_no_outcome_and_the_expected_arrival_sets_the_due_day(tmp_path):
    people = "migrant,case,probability,Age,Due\nA,K,0.5,31,2030-04-01\nB,K,,7,2030-04-01\n"
    files = tables(people) | {"rules.csv": b"rule,column\narrival,Due\n"}
    record = Record.create(
        tmp_path / "a.sqlite", read_instance(files).instance, FIRST_DAY, LAST_DAY
    )
    record.confirm("K", to="North", day=PLACED_ON)
    _, notices = upload(record, "A,no\nB,no\n", due_after=30, day=date(2030, 4, 30))
    assert says(notices, "held back (1)", "A") and says(notices, "not seeking work (1)", "B")
    upload(record, "A,no\nB,no\n", day=date(2030, 5, 1))
    assert figures(record) == (1, 0.5, 0)


def test_a_column_of_the_unemployed_is_not_read_backwards(record):
    with pytest.raises(InputError, match="a yes here would be read as having found work"):
        upload(record, "P-1001,yes\n", "Client,Unemployed at 90 days", "Unemployed at 90 days")


def test_the_sheet_of_outcomes_is_found_beside_notes(record):
    files = {"notes.csv": b"Notes\nSent in May\n", "May.csv": b"Client,Found work\nP-1001,yes\n"}
    record.outcomes(files, "Found work")
    assert figures(record)[2] == 1

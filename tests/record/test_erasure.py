from datetime import date
from functools import partial

import pytest

from engine import InputError, Record, RulesError, read_instance
from engine.record import QuestionsError, backups, decisions, erasure, plans, years
from engine.record.store import Store
from engine.record.transaction import Stamp
from tests.record.agency import (
    FIRST_DAY,
    HADDAD,
    HEADER,
    LAST_DAY,
    OKAFOR,
    PEOPLE,
    TESFAY,
    bytes_beside,
    standing,
    tables,
)

TRACES = (HADDAD, "P-1001", "P-1002", "Haddad", "0.512", "dialysis", "Little one", "Haddadi")


@pytest.fixture
def worked(record):
    """The family's details and reasons are in every kind of document."""
    store = Store.open(record.path)
    record.move(HADDAD, "North", reason="dialysis", key=HADDAD)
    record.move(OKAFOR, "South", reason=f"makes way for {HADDAD.lower()}, the Haddad family")
    snapshot = store.snapshot()
    scenario = plans.saved(
        snapshot.caseload,
        f"With {HADDAD}",
        snapshot.aims,
        snapshot.placed,
        None,
        plans.overrides_of(snapshot),
    )
    store.write(partial(plans.keep_scenario, plan=scenario))
    store.write(partial(years.change_guide, guide=snapshot.caseload.tables))
    store.write(partial(years.remember_mapping, mapping={"migrants": {"leave_out": ["P-1002"]}}))
    record.confirm([HADDAD, OKAFOR])
    store.write(partial(decisions.birth, name=HADDAD, baby="Little one"), Stamp(reason="dialysis"))
    newer = HEADER + PEOPLE.replace("Haddad,\n", "Haddadi,\n")
    record.add({"list.csv": newer.encode()}, {}, answers={HADDAD: "take"})
    record.transfer(HADDAD, "East", reason="dialysis there too", anyway=True)
    return record


def test_no_trace_is_left_in_the_file_or_its_backups(worked):
    assert all(trace.encode() in bytes_beside(worked) for trace in TRACES)
    worked.erase(HADDAD, reason=f"{HADDAD} asked")
    left = bytes_beside(worked).lower()
    assert [trace for trace in TRACES if trace.lower().encode() in left] == []
    worked.check()
    assert len(backups.backups_of(worked.path)) == 2
    assert worked.log(OKAFOR)[1].reason == "makes way for [erased], the [erased] family"
    assert worked.log()[-1].reason == "[erased] asked"


def test_the_counts_stay_true_on_every_day_and_in_every_batch(worked, tmp_path):
    def counts(record):
        return [
            [(case.id, case.status, case.locality, case.people, case.batch) for case in cases]
            for cases in map(record.cases, range(last + 1))
        ]

    last, other = worked.seq, Record(worked.path)
    before = counts(worked)
    worked.erase(HADDAD)
    assert counts(other) == before and standing(other)["Erased case 1"] == ("confirmed", "East", 1)
    with pytest.raises(RulesError, match="“East” has a capacity of 5, with 6 people"):
        other.add({"new.csv": b"migrant,probability,size\nBig,0.5,3\n"})
        other.move("Big", "East")
    other.export(1, tmp_path / "batch.csv")
    assert (tmp_path / "batch.csv").read_text("utf-8-sig").count("Erased case 1,,North") == 2
    assert other.plan().plan.locality_of[0] == 2


def test_a_running_list_does_not_bring_an_erased_case_back_unasked(worked):
    worked.erase(HADDAD)
    with pytest.raises(QuestionsError, match="a case that was erased") as asked:
        worked.add({"list.csv": (HEADER + PEOPLE).encode()}, {})
    assert [question.about for question in asked.value.questions] == [HADDAD]


def test_a_case_that_waits_is_cancelled_and_stays_so(record):
    record.erase(TESFAY)
    assert standing(record)["Erased case 3"] == ("cancelled", None, None)
    for command in (record.reopen, record.erase):
        with pytest.raises(RulesError):
            command("Erased case 3")
    with pytest.raises(InputError, match="no case"):
        record.log(TESFAY)


def test_a_backup_from_before_an_erasure_is_not_restored(record, tmp_path):
    record.backup(tmp_path / "copy.sqlite")
    record.erase(HADDAD)
    with pytest.raises(InputError, match="erased since"):
        Record.restore(record.path, tmp_path / "copy.sqlite")


def test_a_closed_year_is_erased_as_a_whole(worked):
    with pytest.raises(RulesError, match="still under way"):
        worked.erase_year("Year 2030")
    days = {"first_day": date(2031, 1, 1), "last_day": date(2031, 12, 31)}
    Store.open(worked.path).write(partial(years.next_year, **days))
    worked.erase_year("Year 2030")
    left = bytes_beside(worked)
    assert [one for one in (*TRACES, OKAFOR, "Okafor") if one.encode() in left] == []
    assert [(case.case, case.people) for case in worked.cases()] == [
        ("Erased case 1", 3),
        ("Erased case 2", 1),
        (TESFAY, 1),
    ]
    worked.plan()
    assert worked.confirm()


def test_a_guide_can_be_erased_on_its_own(tmp_path):
    guide, now = (
        read_instance(tables(HEADER + rows)).instance for rows in (PEOPLE, "Al,A,0.5,,,\n")
    )
    record = Record.create(tmp_path / "record.sqlite", now, FIRST_DAY, LAST_DAY, like=guide)
    record.erase(OKAFOR)
    assert b"Okafor" not in bytes_beside(record) and b"Tesfay" in bytes_beside(record)
    snapshot = Store.open(record.path).write(erasure.erase_guides).snapshot
    assert b"Tesfay" not in bytes_beside(record) and not erasure.has_guides(snapshot)

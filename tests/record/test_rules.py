"""Stated rules through the weeks of a record."""

import re
from collections import Counter
from dataclasses import replace

import pytest

from engine import PlacementRules, Record, Region, RulesError, read_instance
from tests.record.agency import (
    FIRST_DAY,
    HADDAD,
    HEADER,
    LAST_DAY,
    OKAFOR,
    TESFAY,
    created,
    standing,
)

LINKED = PlacementRules(with_case="Cross Ref")
TWO_TOWNS = b"locality,capacity\nSmall,10\nLarge,20\n"


def arrivals(rows, header=HEADER):
    return {"week.csv": (header + rows).encode()}


def where(record):
    return {case: locality for case, (_, locality, _) in standing(record).items()}


def test_rules_are_remembered_and_logged(tmp_path):
    created(tmp_path / "r.sqlite").set_rules(LINKED)
    record = Record(tmp_path / "r.sqlite")
    record.plan()
    assert record.rules == LINKED and "rules_set" in [event.kind for event in record.log()]
    assert where(record)[HADDAD] == where(record)[OKAFOR] == "North"
    record.check()


def test_a_linked_case_follows_weeks_later_or_waits(tmp_path):
    record = created(tmp_path / "r.sqlite")
    record.set_rules(LINKED)
    record.move(TESFAY, "East")
    record.plan()
    record.confirm()
    record.add(
        arrivals(f"P5,KE-5,0.5,,Abdi,{TESFAY}\nP6,KE-6,0.5,,Roe,{HADDAD}\nP7,KE-7,0.5,,Li,\n")
    )
    record.plan()
    placed = where(record)
    # The three places of North are taken.
    assert (placed["KE-5"], placed["KE-6"]) == ("East", None) and placed["KE-7"]
    with pytest.raises(RulesError, match="Cross Ref"):
        record.move("KE-5", "South")


def test_a_month_counts_earlier_weeks_and_a_region_earlier_placements(tmp_path):
    header = "case,probability,arrival\n"
    towns = "locality,capacity,monthly_capacity,region\nNorth,9,1,N\nSouth,9,1,N\n"
    record = created(tmp_path / "r.sqlite", people=header + "A,0.5,2030-03-01\n", localities=towns)
    record.set_rules(replace(record.rules, region="region", regions=(Region("N", 3),)))
    for rows in ("B,0.5,2030-03-09\nC,0.4,2030-03-30\n", "D,0.5,2030-04-01\nE,0.4,2030-05-01\n"):
        record.plan()
        record.confirm()
        record.add(arrivals(rows, header))
    record.plan()
    assert {case for case, locality in where(record).items() if locality} == {"A", "B", "D"}


def test_a_record_plans_without_chances_until_it_has_some(tmp_path):
    files = {
        "migrants.csv": b"case,size\n" + b"".join(b"K%d,1\n" % n for n in range(9)),
        "localities.csv": TWO_TOWNS,
    }
    tables = read_instance(files, require_chances=False).instance
    record = Record.create(tmp_path / "r.sqlite", tables, FIRST_DAY, LAST_DAY)
    record.plan()
    assert Counter(where(record).values()) == {"Small": 3, "Large": 6}
    record.confirm()
    record.export(1, tmp_path / "plan.csv")
    assert not re.search("employ|in work|chance_", (tmp_path / "plan.csv").read_text("utf-8"))
    record.add(arrivals("C,0.1\n", "case,probability\n"))
    record.plan()
    record.confirm()
    record.export(2, tmp_path / "plan.csv")
    assert "0.1" in (tmp_path / "plan.csv").read_text("utf-8")

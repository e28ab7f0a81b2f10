"""An agency's own files, unedited, placed week by week. The rules are checked from the raw rows."""

import csv
import re
from collections import Counter
from dataclasses import replace
from datetime import date, timedelta
from math import acos, cos, radians, sin
from pathlib import Path

import openpyxl
import pytest

from engine import Region, Requirement, learn, read_history
from engine.record.intake import Intake
from engine.support.runs import Runner
from engine.tables.inference.upload import Upload
from engine.workbench import deciding, rules, sources
from engine.workbench.bench import Workbench
from engine.workbench.year import steps
from engine.workbench.year.families import Family
from engine.workbench.year.options import options, table
from engine.workbench.year.worklist import by_status
from tests.workbench.desk import THREE, finish
from tests.workbench.year.office import placements

FOLDER = Path(__file__).parents[3] / "shared" / "case-system"
WEEKS = [f"Allocations_wk{week}.xlsx" for week in range(1, 6)]
MEANINGS = {
    "Employed FT": "in work",
    "Employed PT": "in work",
    "N/A - Minor": "not seeking",
    "Out-migrated": "unknown",
    "Unable to contact": "unknown",
}
RULES = {
    "with_case": "Cross Ref Case",
    "near": "US Tie City",
    "distance": 100,
    "unit": "miles",
    "latitude": "Lat",
    "longitude": "Lon",
    "arrival": "Est Arrival Date",
    "monthly_capacity": "Max Arrivals per Month",
    "region": "State",
    "regions": (Region("OH", 60),),
    "requirements": (
        Requirement("Primary Language", "Languages Supported"),
        Requirement("Medical Flag", "Accepts Complex Medical", "Complex"),
    ),
}


def files(*names):
    return {name: (FOLDER / name).read_bytes() for name in names}


def keyed(name, key):
    with (FOLDER / name).open(encoding="utf-8-sig") as file:
        return {row[key]: row for row in csv.DictReader(file)}


def people():
    for name in WEEKS:
        header, *rows = list(openpyxl.load_workbook(FOLDER / name).active.values)[2:]
        yield from (dict(zip(header, row, strict=True)) for row in rows if row[2])


def miles(*degrees):
    north, east, other_north, other_east = (radians(float(one)) for one in degrees)
    near = sin(north) * sin(other_north) + cos(north) * cos(other_north) * cos(east - other_east)
    return 3958.8 * acos(min(near, 1))


def breaches(where):
    offices = keyed("Affiliate_Capacity_FY27.csv", "Affiliate City")
    places, months, in_ohio = keyed("places.csv", "place"), Counter(), 0
    for person in (one for one in people() if one["Case Number"] in where):
        city = where[person["Case Number"]]
        office, linked = offices[city], person["Cross Ref Case"]
        if person["Primary Language"] not in office["Languages Supported"].split("; "):
            yield "language"
        if person["Medical Flag"] == "Complex" and office["Accepts Complex Medical"] != "Y":
            yield "medical"
        if linked and where.get(linked) != city:
            yield "link"
        tie = places[person["US Tie City"]] if person["US Tie City"] else None
        if tie and miles(office["Lat"], office["Lon"], tie["latitude"], tie["longitude"]) > 100:
            yield "distance"
        months[city, *person["Est Arrival Date"].split("/")[::2]] += 1
        in_ohio += office["State"] == "OH"
    if any(n > int(offices[city]["Max Arrivals per Month"]) for (city, *_), n in months.items()):
        yield "month"
    if in_ohio > 60:
        yield "region"


@pytest.mark.parametrize("learned_from", [None, 0, 2])
def test_five_weeks_keep_every_rule(learned_from):
    """Without chances, with learned ones, and with chances that come in mid-year."""
    bench, day = Workbench(Runner(slots=2), THREE, "Test"), date(2026, 11, 18)
    upload = Upload(files(WEEKS[0], "Affiliate_Capacity_FY27.csv", "places.csv"))
    sources.upload(bench, upload.loaded.instance, "Week 1", mapping=upload.mapping)
    rules.put_in_force(bench, bench.state, replace(bench.tables.rules, **RULES))
    calendar = {"first_day": date(2026, 10, 1), "last_day": date(2027, 9, 30)}
    steps.begin(bench, bench.state, day, name="FY27", meaning="first batch", **calendar)
    for week, name in enumerate(WEEKS):
        if week:
            intake = Intake(files(name), bench.tables, bench.state.mapping)
            assert intake.remembered and not intake.problems
            steps.add(bench, bench.state, intake.people, day + timedelta(weeks=week))
        if week == learned_from:
            history = read_history(
                files("Outcomes_FY22_FY26.csv"),
                "Employment Status at 180 Days",
                date="Arrival Date",
                locality="Affiliate City",
                mapping={"names": {"outcomes": MEANINGS}},
            )
            sources.use_chances(bench, learn(history, bench.tables).model)
        outcome = finish(bench)
        for case in by_status(bench.state.snapshot)["open"]:
            family = Family(bench.state, case)
            assert family.locality or "Max Arrivals per Month" in family.why
            shown = f"{family.why}{table(family, options(family)).to_csv()}{outcome.result.notes}"
            assert outcome.instance.has_chances or not re.search("work|employ|chance", shown)
        assert outcome.instance.has_chances == (learned_from is not None and week >= learned_from)
        deciding.place(bench, bench.state, "confirmed")

    where, everyone = placements(bench.state), list(people())
    assert (len(everyone), bench.tables.people) == (94, 94)
    assert not list(breaches(where))
    # Whoever waits could not be added anywhere, with the case that it is linked to.
    for person in (one for one in everyone if one["Case Number"] not in where):
        together = list(filter(None, (person["Case Number"], person["Cross Ref Case"])))
        for city in bench.tables.localities:
            assert list(breaches(where | dict.fromkeys(together, city)))

"""Reasons, the record of what a plan was made with, locality lists, and earlier exports."""

import csv
import io
import json
import zipfile
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from engine.invented.samples import load_sample
from engine.models import score
from engine.problem.plan import Plan
from engine.problem.settings import Settings
from engine.tables import plan_bytes, read_plan
from engine.version import VERSION
from tests.processes import ROOT

SIX, PLAN = load_sample("six"), Plan([0, 1, 0, 1, 1, -1])
NOTES = {0: "Locked by hand: near her sister"}
SETTINGS = Settings(model="interview", seed=np.int64(7), wishes=5, priority_order=("high", "low"))


def exported(instance=SIX, plan=PLAN, **options):
    return plan_bytes(instance, plan, score(instance, plan), notes=NOTES, **options)


def rows(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))


def sheets(data):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(io.BytesIO(data))}


def first_version(kind):
    return ROOT / "tests" / "fixtures" / f"plan-v1.{kind}"


@pytest.mark.parametrize(("kind", "cells"), [("csv", rows), ("xlsx", sheets)])
def test_an_export_of_the_first_version_opens_and_is_still_what_a_plain_call_gives(kind, cells):
    assert read_plan(SIX, first_version(kind)).plan == PLAN
    assert cells(exported(kind=kind)) == cells(first_version(kind).read_bytes())


def test_the_new_columns_come_last_and_the_record_gives_back_the_settings():
    before, after = rows(first_version("csv").read_bytes()), rows(exported(settings=SETTINGS))
    assert [row[:-2] for row in after] == before
    assert after[0][-2:] == ["reason", "made_with"] and all(row[-2] for row in after)
    facts = dict(fact.split(": ", 1) for fact in after[1][-1].split(" | "))
    assert (facts["version"], facts["tables fingerprint"]) == (VERSION, SIX.fingerprint)
    assert Settings(**json.loads(facts["settings"])) == SETTINGS


def test_a_column_of_the_users_own_keeps_its_name():
    instance = replace(SIX, migrant_columns=(("Reason", tuple("abcdef")),))
    header, first, *_ = rows(exported(instance, settings=SETTINGS))
    assert header[6:] == ["Reason", "reason 2", "made_with"] and first[6] == "a"


@pytest.mark.parametrize(
    "names",
    [
        ("Northtown", "Southtown"),
        ("Plan", "plan!"),
        ("a/b", "a:b"),
        ("'History'", "[?]"),
        ("made with", "By Locality"),
        ("A name of far more than thirty-one letters, north", "A name of far more than thirty-one"),
    ],
)
def test_each_locality_gets_its_own_people_and_the_plan_still_reads_back(names):
    instance = replace(SIX, localities=names)
    for kind in ("csv", "xlsx"):
        data = exported(instance, kind=kind, settings=SETTINGS)
        assert read_plan(instance, {f"plan.{kind}": data}).plan == PLAN
    book = sheets(data)
    assert list(book)[:3] == ["plan", "by locality", "made with"]
    lists = list(book.values())[3:]
    assert [[row[0] for row in one[1:]] for one in lists] == [
        ["Ada", "Cem"],
        ["Ben", "Dina", "Eli"],
    ]
    archive = zipfile.ZipFile(io.BytesIO(exported(instance, kind="zip", settings=SETTINGS)))
    files = [list(sheets(archive.read(name)).values()) for name in archive.namelist()]
    assert files == [[one, book["made with"]] for one in lists]


def test_one_batch_is_exported_with_its_own_totals():
    book = sheets(exported(kind="xlsx", settings=SETTINGS, cases=[4, 1, 5]))
    assert [row[0] for row in book["plan"][1:]] == ["Ben", "Eli", "Farah"]
    in_work = score(SIX, PLAN).chances[[1, 4]].sum()
    assert book["by locality"][1:] == [
        ("Northtown", 3, 0, 0),
        ("Southtown", 3, 2, pytest.approx(in_work, abs=1e-4)),
    ]
    assert "Northtown" not in book
    assert len(rows(exported(settings=SETTINGS, cases=[]))) == 1


@pytest.mark.parametrize(
    "names",
    [
        ("Lutheran Social Services of Ohio, Columbus", "Lutheran Social Services of Ohio, Toledo"),
        ("a/b", "a:b"),
        ("é" * 150 + "north", "é" * 150 + "south"),
        ("NUL", "nul.x"),
    ],
)
def test_an_office_has_the_same_name_whoever_else_gets_people(names):
    def named(instance, cases):
        options = {"settings": SETTINGS, "cases": cases}
        archive = zipfile.ZipFile(io.BytesIO(exported(instance, kind="zip", **options)))
        titles = list(sheets(exported(instance, kind="xlsx", **options)))[3:]
        return list(zip(archive.namelist(), titles, strict=True))

    instance = replace(SIX, localities=names)
    first, second = named(instance, None)
    assert named(instance, [1]) == [second] and named(instance, [0]) == [first]
    assert named(replace(SIX, localities=names[::-1]), None) == [second, first]
    assert first[0] != second[0] and first[1] != second[1]
    assert all(
        len(file.encode()) < 255 and file[:3].lower() != "nul" for file, _ in (first, second)
    )
    if "Ohio" in names[0]:
        assert [first[0], second[0]] == [f"{name}.xlsx" for name in names]

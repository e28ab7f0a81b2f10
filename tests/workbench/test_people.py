from dataclasses import replace
from html.parser import HTMLParser

import numpy as np
import pytest

from engine.problem.instance import Instance
from engine.project import Override
from engine.support.runs import Runner
from engine.workbench import deciding, people
from engine.workbench.bench import Workbench
from engine.workbench.report import report_html
from tests.workbench.desk import outcome_of

# Ann gets the one cook's job half of the time. There is none for Ben, and no room for Dee.
FAMILIES = Instance(
    migrants=("Ann", "Ben", "Ann's child", "Dee"),
    cases=("A", "B", "D"),
    case_of=[0, 1, 0, 2],
    localities=("North", "South"),
    capacity=[2, 1],
    professions=("cook", "driver"),
    profession_of=[0, 1, -1, 0],
    probability=[0.5, 0.9, np.nan, 0.2],
    jobs=[[1, 0], [0, 0]],
    migrant_columns=(("sex", ("f", "m", "", "f")),),
)


@pytest.fixture
def outcome():
    return outcome_of(FAMILIES, [0, 1, -1])


def test_localities_count_people_seekers_and_work(outcome):
    assert people.by_locality(outcome).to_numpy().tolist() == [
        ["North", 2, 2, 1, 0.5],
        ["South", 1, 1, 1, 0.0],
    ]


def test_groups_count_the_unplaced_and_put_the_worst_served_first(outcome):
    groups = people.by_group(outcome, people.groupings(FAMILIES)["sex"]).fillna(-1)
    assert groups.to_numpy().tolist() == [
        ["m", 1, 0, 1, 0.0, 0.0],
        ["f", 2, 1, 2, 0.5, 0.25],
        ["(none)", 1, 0, 0, 0.0, -1],
    ]


def test_only_placed_job_seekers_are_listed_as_having_no_chance(outcome):
    assert people.almost_no_chance(outcome).to_numpy().tolist() == [
        ["Ben", "B", "driver", "South", 0]
    ]
    assert people.unplaced_cases(outcome)["Case"].tolist() == ["D"]


@pytest.mark.parametrize(
    ("choices", "expected"),
    [
        ({}, ["Ann", "Ann's child", "Ben", "Dee"]),
        ({"order": "Profession"}, ["Ann", "Dee", "Ben", "Ann's child"]),
        ({"order": "Chance of work"}, ["Ben", "Dee", "Ann", "Ann's child"]),
        ({"localities": ["South", "Unplaced"]}, ["Ben", "Dee"]),
        ({"professions": ["cook"], "search": " aN"}, ["Ann"]),
        ({"search": ".*"}, []),
    ],
)
def test_the_matrix_sorts_and_filters(outcome, choices, expected):
    assert people.selected(people.assignments(outcome), **choices)["Person"].tolist() == expected


def test_moves_say_from_where_to_where(outcome):
    moves = people.moves(outcome, outcome_of(FAMILIES, [0, -1, 1]))
    assert moves[["Case", "From", "To"]].to_numpy().tolist() == [
        ["B", "South", "Unplaced"],
        ["D", "Unplaced", "South"],
    ]


def test_a_household_score_above_one_stands_for_several_seekers():
    instance = replace(FAMILIES, size=[3, 1, 1, 1], probability=[1.4, 0, np.nan, 0.2], jobs=None)
    assert people.seekers(instance, "independent").tolist() == [2, 1, 0, 1]


def test_the_report_holds_the_facts_and_no_markup_of_the_users():
    name = '<img src="picture.png">'
    instance = replace(FAMILIES, localities=(name, "South"), cases=("A", name, "D"))
    outcome = outcome_of(instance, [0, 1, -1])
    outcome = replace(outcome, name=name, overrides=(Override(0, 0, True, name),))
    bench = Workbench(Runner(), instance, name)
    deciding.hold(bench, bench.state, [2], reason=f"{name} twice")
    state = replace(bench.state, scenarios=(outcome,))
    tags, attributes, words = set(), set(), []

    class Reader(HTMLParser):
        def handle_starttag(self, tag, attrs):
            tags.add(tag)
            attributes.update(attribute for attribute, _ in attrs)

        def handle_data(self, data):
            words.append(data)

    Reader().feed(report_html(state, outcome))
    assert not tags & {"img", "script", "link"} and not attributes & {"src", "href"}
    assert {"About 0.5 of 3 job seekers find work", name, "Ben", outcome.unplaced[2]} <= set(words)
    assert f"{name} twice" in words and "No jobs in driver there." in words
    assert any(word.startswith("Places are short: 3 places for 4 people") for word in words)

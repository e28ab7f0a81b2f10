"""Histories as agencies hold them: unfinished, drifting, repeated, or with codes for gaps."""

import numpy as np
import pytest

from engine.learning.checks import _widespread
from engine.learning.clusters import correlation_within, find_clusters, standard_error
from engine.learning.cohort import NEWEST_LEFT_OUT, cohort_of
from engine.learning.learner import learn
from engine.learning.screening import sensitive_kind
from engine.learning.traits import trait_from
from engine.learning.unfinished import UnfinishedOutcomesError
from engine.tables.findings import warnings_among
from tests.learning.examples import TRADES, caseload, history_of, two_towns, two_towns_learning
from tests.tables.helpers import says

EVEN = ((0.45, 0.45), (0.45, 0.45))


def dated(rows=1500, seed=0, chances=EVEN):
    return two_towns(rows, seed, chances) | {
        "arrived": np.datetime64("2020-01-01") + np.arange(rows)
    }


def cohort(columns, if_unfinished="leave out", date="arrived"):
    return cohort_of(history_of(columns, date=date), TRADES, (), (), if_unfinished)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["all no", "only yes", "no so far"])
def test_unfinished_outcomes_are_left_out_or_asked_about(kind, seed):
    columns, random = dated(seed=seed), np.random.default_rng(seed + 50)
    newest = columns["employed"][-200:]
    if kind == "only yes":
        newest[newest == 0] = ""
    else:
        newest[random.random(200) > np.linspace(1, 0, 200) ** 2 * (kind == "no so far")] = 0
    found = cohort(columns)
    assert 1100 < len(found.outcome) < 1390
    assert found.outcome[-300:].mean() == pytest.approx(0.45, abs=0.08)
    assert says(warnings_among(found.notices), NEWEST_LEFT_OUT)
    assert len(cohort(columns, "keep").outcome) == (columns["employed"] != "").sum()
    with pytest.raises(UnfinishedOutcomesError, match="Are those outcomes final"):
        cohort(columns, "ask", date=None)


def test_clean_histories_and_slow_trends_are_not_questioned():
    for seed in range(20):
        columns, random = dated(900, seed), np.random.default_rng(seed + 50)
        if seed % 2:
            columns["employed"] = (random.random(900) < np.linspace(0.55, 0.42, 900)) * 1
        assert cohort(columns, "ask").notices == []


def test_a_towns_good_years_are_not_put_down_to_those_who_came_in_them():
    random, is_late = np.random.default_rng(0), np.arange(2400) >= 1200
    columns = dated(2400)
    columns["trade"] = np.where((random.random(2400) < 0.85) == is_late, "farmer", "sailor")
    chance = np.where((columns["locality"] == "North") == is_late, 0.65, 0.3)
    columns["employed"] = (random.random(2400) < chance) * 1
    model = learn(history_of(columns, date="arrived"), TRADES).model
    assert not model.evidence.gain.shown
    np.testing.assert_allclose(model.rates(TRADES), [[0.65, 0.3]] * 2, atol=0.08)


def families(random, count=300):
    """Of three, in eight towns: each row's family, and its town."""
    family = np.repeat(np.arange(count), 3)
    return family, random.integers(8, size=count)[family]


@pytest.mark.parametrize("clue", ["number", "date", "traits", "order", None])
def test_rows_that_belong_together_are_found_by_any_clue(clue):
    random = np.random.default_rng(0)
    family, town = families(random)
    order = np.arange(900) if clue == "order" else random.permutation(900)
    family, town = family[order], town[order]
    own = family if clue == "traits" else random.integers(300, size=900)
    traits = {"age": list(map(str, own % 50)), "land": list(map(str, own // 50))}
    columns = traits | ({"client": [f"K{one}" for one in family]} if clue == "number" else {})
    days = (family if clue == "date" else random.integers(300, size=900)).astype(float)
    found = find_clusters(np.arange(900), town, days, columns, traits)
    pairs = set(zip(family, found.cluster_of, strict=True))
    assert len(pairs) == (300 if clue else 900)
    assert len(set(found.cluster_of)) > 250 and bool(found.clues) == bool(clue)


def test_three_rows_a_person_say_no_more_than_one():
    columns = two_towns(300) | {"client no": np.arange(300)}
    once, thrice = (
        learn(history_of({name: np.repeat(cells, n) for name, cells in columns.items()}), TRADES)
        for n in (1, 3)
    )
    np.testing.assert_allclose(thrice.model.rates(TRADES), once.model.rates(TRADES), atol=0.005)
    assert thrice.model.evidence.gain.low == pytest.approx(once.model.evidence.gain.low, abs=0.02)
    np.testing.assert_allclose(thrice.by_locality.margin, once.by_locality.margin, atol=0.005)


def test_correlation_and_standard_error_by_hand():
    pairs = np.array([0, 0, 1, 1])
    assert correlation_within(np.array([1.0, 1, -1, -1]), pairs) == 1
    assert correlation_within(np.array([2.0, 1, -1, -2]), pairs) == pytest.approx(0.8)
    assert standard_error(np.array([1.0, 1, 3, 3]), pairs) == pytest.approx(1)


def test_no_seed_changes_the_verdict():
    history = history_of(two_towns(300, chances=((0.55, 0.45), (0.45, 0.55))))
    assert learn(history, TRADES, seed=1).model == learn(history, TRADES, seed=2).model


def test_pictures_mark_only_what_the_outcomes_support():
    assert two_towns_learning().supported["trade"].all()
    assert not learn(history_of(two_towns(600, chances=EVEN)), TRADES).supported["trade"].any()


@pytest.mark.parametrize("in_history", [False, True])
def test_codes_for_not_known_count_as_empty_cells(in_history):
    years = [str(row % 17) for row in range(340)] + ["999", "-99", "99"] * 5 * in_history
    trait = trait_from("schooling", years)
    assert (trait.knots[0], trait.knots[-1]) == (0, 16)
    np.testing.assert_equal(trait.values(["999", "-99", "-1", "9", "20"]), [*[np.nan] * 3, 9, 16])
    assert trait.unknown_answers(["999", "8", "lots"]) == [
        "“999” may stand for “not known”",
        "“lots” is not a number",
    ]
    wages = trait_from("wage", [str(90 + row) for row in range(1000)])
    assert wages.values(["99", "999"]).tolist() == [99, 999]


def test_a_code_for_an_age_does_not_end_the_search_for_work():
    columns = two_towns(900) | {"age": np.resize(np.arange(10, 80), 900)}
    columns["employed"][(columns["age"] < 18) | (columns["age"] > 64)] = ""
    people = caseload(trade=["farmer"] * 4, age=[999, -1, 70, 9])
    learning = learn(history_of(columns), people)
    assert learning.model.seekers(people).tolist() == [True, True, False, False]


def test_a_column_that_is_left_out_makes_nobody_stop_seeking_work():
    columns = dated(900) | {"origin": np.resize(["A", "B", "C"], 900)}
    columns["employed"][columns["origin"] == "C"] = ""
    people, history = caseload(trade=["farmer"], origin=["C"]), history_of(columns, date="arrived")
    assert cohort_of(history, people, (), ()).not_seeking
    assert not cohort_of(history, people, ["origin"], ()).not_seeking


@pytest.mark.parametrize(
    ("header", "cells", "kind"),
    [
        ("Gender", ["x"], "sex"),
        ("G", ["M", "F"], "sex"),
        ("Country of birth", ["x"], "origin"),
        ("Nationality", ["x"], "origin"),
        ("Community", ["Sunni", "Christian"], "religion"),
        ("Medical Flag", ["x"], "health"),
        ("English Level", ["Some"], None),
        ("Age", ["30"], None),
    ],
)
def test_sensitive_columns_are_pointed_out(header, cells, kind):
    assert sensitive_kind(header, cells) == kind


def test_many_small_differences_are_marked_the_right_way_and_luck_is_not():
    random, marked, wrong, by_luck = np.random.default_rng(0), 0, 0, 0
    for _ in range(200):
        truth, luck = random.normal(0, 1.2, (6, 20)), random.normal(0, 1, (6, 20))
        found = _widespread(np.abs(truth + luck), 0.05)
        marked += found.sum()
        wrong += (found & (truth * (truth + luck) < 0)).sum()
        by_luck += _widespread(np.abs(luck), 0.05).any()
    assert marked > 200 * 20 and wrong < 0.05 * marked and by_luck <= 10

"""What is learned from a history, and what is refused."""

import numpy as np
import pytest

from engine.learning.cohort import GIVES_AWAY, SameLocalityError
from engine.learning.learner import Stopped, learn
from engine.problem.errors import InputError
from tests.learning.examples import (
    TRADES,
    WORLD,
    caseload,
    history_of,
    two_towns,
    two_towns_learning,
    world_learning,
)
from tests.tables.helpers import says

TRUTH = np.array([[0.7, 0.3], [0.3, 0.7]])


def joined(*parts):
    return {name: np.concatenate([np.asarray(p[name], object) for p in parts]) for name in parts[0]}


def test_known_chances_are_recovered():
    learning, (instance, truth) = world_learning(), WORLD.caseload()
    error = np.sqrt(((learning.model.rates(instance) - truth) ** 2).mean())
    assert error < 0.07 < truth.std(axis=1).mean()
    evidence = learning.model.evidence
    assert evidence.log_loss < learning.losses["pooled"] < evidence.baseline_log_loss
    assert learning.later_losses[0] < learning.later_losses[1]
    assert (evidence.rows, evidence.first_date) == (3000, "2020-01-06")


def test_the_pictures_count_what_the_history_holds():
    learning, columns = two_towns_learning(), two_towns()
    north, farmer = columns["locality"] == "North", columns["trade"] == "farmer"
    assert learning.by_locality.observed[0] == pytest.approx(columns["employed"][north].mean())
    assert learning.by_trait["trade"].people.tolist() == [farmer.sum(), (~farmer).sum()]
    assert learning.overall.people.sum() == 1200
    suits = learning.suitability["trade"]
    assert suits.people[0, 0] == (north & farmer).sum()
    np.testing.assert_allclose(suits.advantage, TRUTH - 0.5, atol=0.04)


def test_the_model_bends_where_the_truth_does():
    random = np.random.default_rng(1)
    columns = two_towns(2500) | {"age": random.integers(18, 60, 2500)}
    suits = (columns["age"] < 40) == (columns["trade"] == "farmer")
    columns["employed"] = (random.random(2500) < np.where(suits, 0.75, 0.25)) * 1
    people = caseload(trade=["farmer", "farmer", "sailor"], age=[22, 55, 55])
    model = learn(history_of(columns), people).model
    assert model.evidence.method == "bent"
    np.testing.assert_allclose(model.rates(people)[:, 0], [0.75, 0.25, 0.75], atol=0.12)


def test_shares_are_learned_as_shares():
    columns = two_towns(300)
    suited = (columns["trade"] == "farmer") == (columns["locality"] == "North")
    columns["employed"] = np.where(suited, 0.7, 0.3) + np.resize([-0.1, 0.1], 300)
    np.testing.assert_allclose(
        learn(history_of(columns), TRADES).model.rates(TRADES), TRUTH, atol=0.03
    )


def test_small_new_and_closed_localities():
    def town(name, outcomes):
        count = len(outcomes)
        return {"trade": ["farmer"] * count, "locality": [name] * count, "employed": outcomes}

    past = two_towns(chances=((0.5, 0.5), (0.2, 0.2)))
    columns = joined(past, town("Tiny", [1] * 4), town("Shut", [0, 1] * 15))
    people = caseload(("North", "Tiny", "Fresh"), trade=["farmer", "sailor"])
    learning = learn(history_of(columns), people)
    applied = learning.model.apply(people)
    np.testing.assert_allclose(applied.instance.probability, [[0.5] * 3, [0.2] * 3], atol=0.1)
    assert says(learning.notices, "“Tiny”", "borrowed")
    assert says(learning.notices, "“Shut”", "closed")
    assert says(applied.notices, "“Fresh”", "average locality")


def test_a_locality_spelt_nearly_alike_is_a_question():
    columns = two_towns(200)
    columns["locality"][columns["locality"] == "North"] = "Northhampton"
    people = caseload(("Northampton", "SOUTH"), trade=["farmer"])
    with pytest.raises(SameLocalityError) as asked:
        learn(history_of(columns), people)
    assert asked.value.pairs == {"Northhampton": "Northampton"}
    history = history_of(columns, mapping={"names": {"localities": asked.value.pairs}})
    assert learn(history, people).model.localities == ("Northampton", "SOUTH")


def test_rows_without_an_outcome_and_children_change_nothing():
    adults = two_towns() | {"age": [30] * 1200}
    recent = two_towns(200, 1) | {"age": [30] * 200, "employed": [""] * 200}
    children = two_towns(200, 2) | {"age": [9] * 200, "employed": [0] * 200}
    family = caseload(trade=["farmer", "sailor", ""], age=[30, 30, 7])
    learning = learn(history_of(joined(adults, recent, children)), family)
    rates = learning.model.rates(family)
    np.testing.assert_allclose(rates[:2], two_towns_learning().model.rates(TRADES))
    assert np.isnan(rates[2]).all()
    assert says(learning.notices, "200 rows with no outcome")


def test_an_adult_with_the_empty_cells_of_a_child_still_seeks_work():
    adults = two_towns() | {"age": np.resize(np.arange(20, 60), 1200)}
    children = two_towns(300) | {"age": np.resize(np.arange(18), 300)}
    children |= {"trade": [""] * 300, "employed": [""] * 300}
    columns = joined(children, adults) | {"came": np.arange(1500)}
    people = caseload(trade=["", "", "sailor"], age=[30, 17, 19])
    model = learn(history_of(columns, date="came"), people).model
    assert model.seekers(people).tolist() == [True, False, True]
    assert says(model.apply(people).notices, "under 18", "1 person")


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Surname", np.resize(["Ali", "Bah"], 600)),
        ("achternaam", [f"Name{row // 4}" for row in range(600)]),
        ("akte", 1000 + np.arange(600) // 3),
        ("bsn", 10**8 + 7919 * (np.arange(600) // 2)),
        ("born", [f"19{60 + row % 9}-01-15" for row in range(600)]),
    ],
)
def test_what_identifies_people_is_never_learned_or_kept(header, cells):
    people = caseload(trade=["farmer"], **{header: cells[:1]})
    learning = learn(history_of(two_towns(600) | {header: cells}), people)
    assert learning.model.columns == ("trade",)
    assert header in learning.unused
    assert str(cells[0]) not in learning.model.to_json()


def test_a_column_that_gives_the_outcome_away_is_used_only_on_demand():
    columns = two_towns(400)
    columns["wage"] = np.where(columns["employed"] == 1, 900 + np.arange(400) % 7, 0)
    history, people = history_of(columns), caseload(trade=["farmer"], wage=[0])
    learning = learn(history, people)
    assert learning.unused == {"wage": GIVES_AWAY}
    assert says(learning.notices, "“wage” gives the outcome away")
    assert "wage" in learn(history, people, keep=["wage"]).model.columns


def test_a_column_that_is_left_out_affects_nobody_and_its_cost_is_told():
    learning = learn(history_of(two_towns()), TRADES, leave_out=["Trade"])
    farmer, sailor = learning.model.rates(TRADES)
    np.testing.assert_equal(farmer, sailor)
    assert 0.1 < learning.cost.gain.low < 0.2 < learning.cost.gain.high
    assert learning.cost.sentence.startswith("Leaving out “trade” costs")
    with pytest.raises(InputError, match="no column “trad”"):
        learn(history_of(two_towns()), TRADES, leave_out=["trad"])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (two_towns(60), "too little to learn from"),
        (two_towns(200) | {"employed": [""] * 200}, "too little to learn from"),
        (two_towns(200) | {"employed": [1] * 200}, "everybody has the same outcome"),
        (two_towns(200) | {"locality": ["North"] * 200}, "1 locality"),
        (two_towns(200) | {"locality": ["Rome", "Oslo"] * 100}, "none of its localities"),
    ],
)
def test_a_history_that_teaches_nothing_gets_a_plain_message(columns, message):
    with pytest.raises(InputError, match=message):
        learn(history_of(columns), TRADES)


def test_progress_rises_to_one_and_stop_is_heeded_at_once():
    history, done = history_of(two_towns(200)), []
    learn(history, TRADES, leave_out=["trade"], on_progress=lambda part, _: done.append(part))
    assert done == sorted(done)
    assert (done[0], done[-1]) == (0, 1)
    done.clear()
    with pytest.raises(Stopped):
        learn(
            history,
            TRADES,
            on_progress=lambda part, _: done.append(part),
            should_stop=lambda: len(done) == 4,
        )
    assert len(done) == 4


@pytest.mark.parametrize("seed", range(12))
def test_any_untidy_history_gives_chances_that_survive_saving(seed):
    random = np.random.default_rng(seed)
    rows, towns = int(random.integers(160, 400)), tuple("ABCDEFG"[: random.integers(2, 8)])

    def cells(*choices):
        return random.choice(choices, rows, p=random.dirichlet(np.full(len(choices), 0.4)))

    traits = {
        "word": cells("a", "A ", "b", "", "NA", "<b>"),
        "number": cells("1", "2,5", "-3", "1e9", "", "7", "12"),
        "flag": cells("yes", "no", "1", ""),
    }
    columns = traits | {
        "case": random.integers(rows, size=rows),
        "came": cells("2020-01-31", "2021-05-31", "", "2022-12-31"),
        "locality": [*towns, *cells(*towns)[len(towns) :]],
        "employed": [1] * 10 + list(random.choice(["0", "1", "0.5", ""], rows - 10)),
    }
    people = caseload(towns, **{name: [*one[:5], "new"] for name, one in traits.items()})
    model = learn(history_of(columns, date="came"), people, seed=seed).model
    rates, gain = model.rates(people), model.evidence.gain
    assert ((rates > 0) & (rates < 1)).all()
    assert -1 <= gain.low <= gain.estimate <= gain.high <= 1
    assert model.from_json(model.to_json()) == model

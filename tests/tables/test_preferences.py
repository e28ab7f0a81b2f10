"""Wishes, however they are laid out, and faults in them that stop nothing."""

from dataclasses import replace

import pytest

from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.project import Project, project_bytes, read_project
from engine.tables import read_instance, write_instance
from engine.tables.export.editing import edited, table_text
from engine.tables.inference.upload import Upload
from tests.tables.helpers import assert_same, files, says

BASE = {
    "migrants": "migrant,case,probability\na,F,0.5\nb,F,\nc,G,0.2\nd,H,0.1\n",
    "localities": 'locality,capacity\nAsh,9\n"Bow, East and West",3\nCray,4\n',
    "jobs": None,
}
BOW = '"Bow, East and West"'
# F wants Cray, and then Ash or Bow alike. G wants Bow only. H has no wish.
RANKS = [[2, 2, 1], [0, 1, 0], [0, 0, 0]]
LONG = f"case,locality,rank\nF,Cray,1\nF,Ash,2\nF,{BOW},2\nG,{BOW},1\n"
LAYOUTS = {
    "long": LONG,
    "long, other words": LONG.replace("case,locality,rank", "Family,Town,Choice"),
    "long, choice of town": LONG.replace("locality", "Choice"),
    "long, ordinals": LONG.replace(",1", ",1st").replace(",2", ",second"),
    "long, case named once": LONG.replace("\nF,A", "\n,A"),
    "by migrant": LONG.replace("case", "migrant").replace("F,", "b,").replace("G,", "c,"),
    "ranks under localities": f"case,Ash,{BOW},Cray\nF,2,2,1\nG,,1,0\nH,,,\n",
    "ranks under cases": f"locality,F,G\nAsh,2,\n{BOW},2,1\nCray,1,-\n",
    "choices": f'case,First choice,Second choice\nF,Cray,"Ash; Bow, East and West"\nG,{BOW},\nH,,',
    "choices, one header twice": f"case,choice1,choice2,choice2\nF,cray,Ash,{BOW}\nG,{BOW},-,\n",
    "swapped": f'ID,2nd,1st,Why\nF,"Ash or Bow, East and West",Cray,Ash is dear\nG,,{BOW},',
    "case last": f'choice 2,choice 1,case\n"Ash = Bow, East and West",Cray,F\n,{BOW},G\n',
    "choices under numbers": f'case,1,2,3\nF,Cray,"Ash = Bow, East and West",\nG,{BOW},none,\n',
    "a list": f'case,preferences\nF,"Cray > Ash = Bow, East and West"\nG,{BOW}\nH,no preference\n',
}


def load(preferences, mapping=None):
    return read_instance(files(**BASE, preferences=preferences), mapping)


def reopened(instance):
    return read_project(project_bytes(Project(instance, Settings()))).instance


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_ranks(layout):
    instance = load(LAYOUTS[layout]).instance
    assert instance.preference_problems == ()
    assert instance.ranks.tolist() == RANKS


def test_without_ranks_the_order_of_rows_counts():
    loaded = load("case,locality\nF,Cray\nG,Ash\nF,Ash\n")
    assert loaded.instance.ranks.tolist() == [[2, 0, 1], [1, 0, 0], [0, 0, 0]]
    assert says(loaded.warnings, "in the order listed")


def test_the_best_rank_counts_among_members_and_repeats():
    loaded = load("migrant,first,second,third\na,Ash,Cray,Ash\nb,Cray,,\n")
    assert loaded.instance.ranks[0].tolist() == [1, 0, 1]
    assert says(loaded.warnings, "members of “F” differ")
    assert says(loaded.warnings, "chosen again in row 2")


@pytest.mark.parametrize(
    ("table", "parts"),
    [
        (LONG.replace("Cray", "Crey"), ["row 2", "nearest: “Cray”"]),
        ("case,choice 1,choice 2\nF,Ash,Crey\n", ["row 2", "“choice 2”", "nearest: “Cray”"]),
        (LONG.replace("G,", "Z,"), ["row 5", "not a case"]),
        (LONG.replace("Cray,1", "Cray,0"), ["row 2", "A first choice is 1"]),
        (LONG.replace("Cray,1", "Cray,1.5"), ["row 2", "same whole number"]),
        (LONG + "F,Ash,3\n", ["row 6", "same pair"]),
        ("theme,dark\nfont,large\n", ["no column is headed"]),
        (b"\xd0\xcf\x11\xe0" + bytes(99), []),
        ("", ["empty"]),
    ],
)
def test_a_faulty_table_stops_nothing(table, parts):
    loaded = load(table)
    assert loaded.instance.ranks is None
    assert says(loaded.instance.preference_problems, "preferences.csv", *parts)
    assert says(loaded.warnings, "“preferences” table was left out")
    assert_same(loaded.instance, load(None).instance, but=["preference_problems"])
    assert_same(reopened(loaded.instance), loaded.instance)


def test_two_candidates_stop_nothing():
    twins = files(**BASE, **{"preferences May": LONG, "preferences June": LONG})
    assert says(read_instance(twins).instance.preference_problems, "could each be")


def test_ranks_are_written_and_saved(tmp_path):
    instance = load(LONG).instance
    write_instance(instance, tmp_path)
    assert_same(read_instance(tmp_path).instance, instance)
    assert_same(reopened(instance), instance)


def test_ranks_can_be_typed_in_and_follow_a_new_name():
    faulty = load(LONG.replace("Cray", "Crey")).instance
    towns = dict(enumerate(table_text(faulty, "localities")[1:]))
    assert_same(edited(faulty, "localities", towns).instance, faulty)
    with pytest.raises(InputError, match="“soon” is not a rank"):
        edited(faulty, "preferences", {0: ["F", "soon", "", ""]})
    mended = edited(faulty, "preferences", {0: ["F", "2", "2", "1"], 1: ["G", "", "1", ""]})
    assert_same(mended.instance, load(LONG).instance)
    towns[0][0] = "Elm"
    expected = replace(mended.instance, localities=("Elm", *faulty.localities[1:]))
    assert_same(edited(mended.instance, "localities", towns).instance, expected)


def test_a_file_of_any_name_can_be_mapped():
    upload = Upload(files(**BASE, survey=LONG.replace("locality,rank", "Q1,Q2")))
    upload.change("preferences", to={"file": "survey", "columns": {"locality": "Q1", "rank": "Q2"}})
    assert upload.loaded.instance.ranks.tolist() == RANKS

"""Official statistics give the right tables, at once or after the answers that are printed."""

import json
import random
from contextlib import suppress

import pytest

from engine.problem.errors import InputError
from engine.tables import read_instance
from engine.tables.inference.questions import Question
from tests.tables.helpers import answered, offered_guess, problems, read, says
from tests.tables.published import CASES, GUESS, HEAD, ORDINARY, ROWS, TOWNS, long, towns


def refusal(case, mapping):
    with pytest.raises(InputError) as caught:
        read_instance(case.files, mapping or None)
    return caught.value.problems


@pytest.mark.parametrize("name", CASES)
def test_the_printed_answers_lead_to_the_right_reading(name):
    case = CASES[name]
    mapping = case.mapping
    for answer in case.answers:
        found = refusal(case, mapping)
        if answer == GUESS:
            mapping = offered_guess(found)
        else:
            mapping = answered(mapping, found, *([answer] if isinstance(answer, str) else answer))
    assert case.found(read_instance(case.files, mapping or None).instance) == case.truth


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if case.answers])
def test_every_answer_settles_its_question(name):
    case = CASES[name]
    asked = [problem for problem in refusal(case, case.mapping) if isinstance(problem, Question)]
    assert asked
    for question in asked:
        for answer in question.answers:
            try:
                read_instance(case.files, answer.applied(case.mapping, 50))
            except InputError as error:
                assert question not in error.problems, answer.label
                assert not says(error.problems, "The mapping"), answer.label


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_table_raises_no_question(name):
    case = ORDINARY[name]
    assert case.found(read_instance(case.files).instance) == case.truth


def test_a_town_that_equals_the_others_stays_usable():
    case = towns(f"{HEAD}Arcadia,205 / {ROWS}")
    mapping = answered({}, refusal(case, None), "No, it is a locality")
    assert case.found(read_instance(case.files, mapping).instance) == {"Arcadia": 205} | TOWNS


def test_totals_of_drawn_regions_are_found_and_drawn_towns_seldom_questioned():
    def table(rows):
        return HEAD + " / ".join(f"{name},{count}" for name, count in rows)

    right = asked = 0
    for seed in range(100):
        rng = random.Random(seed)
        names = iter(rng.sample([f"{a}{b}by" for a in "BDFGHK" for b in "aeiouy"], 36))
        rows, real = [], {}
        for _ in range(rng.randint(2, 5)):
            region = {next(names): rng.randint(5, 120) for _ in range(rng.randint(2, 6))}
            rows += [(next(names), sum(region.values())), *region.items()]
            real |= region
        rows = [("Arcadia", sum(real.values()))] * (seed % 2) + rows
        case = towns(table(rows[:: rng.choice([1, -1])]))
        mapping = answered({}, refusal(case, None), "Yes, leave")
        right += case.found(read_instance(case.files, mapping).instance) == real
        asked += 1
        with suppress(InputError):
            read_instance(towns(table(real.items())).files)
            asked -= 1
    assert right >= 97
    assert asked <= 3


def test_a_total_left_out_of_the_localities_is_left_out_of_the_jobs():
    loaded = read(
        {"localities": {"leave_out": ["Skåne"]}},
        localities="locality,capacity\nSkåne,9\nMalmö,7\nLund,2\n",
        jobs="locality,baker\nSkåne,5\nMalmö,4\nLund,1\n",
    )
    assert loaded.instance.jobs[:, 0].tolist() == [4, 1]


@pytest.mark.parametrize(
    "tables",
    [
        {"jobs": "locality,baker,welder\nMalmö,many,1\nLund,3,0\n"},
        {"localities": "locality,capacity\nMalmö,*\nLund,2\n"},
        {"localities": "capacity,minimum\n7,1\n9,2\n"},
        {"localities": "locality,capacity\n", "probabilities": "migrant,Malmö\nNA,0.5\n"},
        {"localities": "locality,Postcode,population\nMalmö,21100,350000\nLund,22100,95000\n"},
    ],
)
def test_no_mapping_is_guessed_where_none_would_help(tables):
    assert offered_guess(problems(**tables)) is None


def test_a_guess_takes_no_data_for_a_header_and_no_code_for_a_capacity():
    offices = "Nr,Office,Key,Pledged\n1,Town,10432,5\n2,Place,10871,9\n3,City,20550,2\n"
    guess = offered_guess(problems(localities=None, jobs=None, offices=offices))
    assert guess == {"localities": {"file": "offices.csv", "columns": {"capacity": "Pledged"}}}


def test_a_rate_is_not_taken_for_a_number_of_jobs():
    for header, cells in (
        ("jobs (per 10 000 residents)", ""),
        ("statistic,value", "Vacancy rate,"),
    ):
        table = long(f"locality,profession,{header}", lambda n, cells=cells: f"{cells}{n}")
        assert says(
            problems(
                localities=(HEAD + ROWS).replace(" / ", "\n"), jobs=table.replace(" / ", "\n")
            ),
            "or rates",
        )


def test_a_table_on_its_side_is_named():
    assert says(problems(localities="locality,Malmö,Lund\ncapacity,4,5\n"), "transposed")


def test_a_row_of_data_is_never_offered_as_a_header():
    (problem,) = problems(localities="Malmö,7\nLund,2\nYstad,4\n")
    assert "no header stands above it" in problem


def test_shares_go_by_largest_remainder():
    key = "locality,capacity\nMalmö,47\nLund,37\nYstad,16\n"
    # The quotas are 4.7, 3.7 and 1.6.
    shared = read({"localities": {"share_out": 10}}, localities=key).instance
    assert shared.capacity.tolist() == [5, 4, 1]


def test_a_profession_without_jobs_is_pointed_out_with_a_match_that_works():
    jobs = "locality,Drivers,Bakers and cooks,welder\nMalmö,9,4,1\nLund,9,2,0\n"
    loaded = read(jobs=jobs)
    assert says(loaded.warnings[:1], "no jobs for “baker”", "“Bakers and cooks” and “Drivers”")
    instance = read(json.loads(loaded.warnings[0].split("as in ")[1]), jobs=jobs).instance
    assert instance.jobs[:, instance.professions.index("baker")].tolist() == [4, 2]


def test_what_could_change_the_plan_comes_first():
    loaded = read(
        localities="Our towns\n\ntown,capacity (families)\nMalmö,7\nLund,2\n",
        jobs="locality,profession,jobs\nMalmö,baker,3\nLund,welder,1\nLund,baker,\n",
    )
    assert loaded.notices == loaded.warnings + loaded.notes
    assert says(loaded.warnings, "read as numbers of people")
    assert says(loaded.warnings, "row 4 (no number)")
    assert says(loaded.notes, "above the header")

"""Files in the code pages of older programs: read rightly, or else asked about."""

import random
from collections import Counter

import pytest

from engine.tables.formats.encodings import UnclearEncodingError, decode
from tests.tables.helpers import problems, read, says
from tests.tables.names import NAMES


def table(names):
    return "locality,capacity\n" + "".join(f"{name},1\n" for name in names)


def outcome(names, page):
    try:
        text = decode(table(names).encode(page), "file", None)[0]
    except UnclearEncodingError as question:
        offered = any(name in str(question) for name in names) or page in str(question)
        return "asked" if offered else "asked without the answer"
    return "right" if text == table(names) else text


@pytest.mark.parametrize(("page", "language"), NAMES)
def test_three_names_are_never_misread_and_a_dozen_need_no_question(page, language):
    names, rng = NAMES[page, language].split(), random.Random(0)
    outcomes = Counter(outcome(rng.sample(names, 3), page) for _ in range(8))
    assert set(outcomes) <= {"right", "asked"}
    assert outcome(names, page) == "right"


@pytest.mark.parametrize("language", ["French", "German", "Iberian", "Nordic"])
def test_one_western_name_needs_no_question(language):
    assert {outcome([name], "cp1252") for name in NAMES["cp1252", language].split()} == {"right"}


@pytest.mark.parametrize("names", [["Renée", "José", "Müller"], ["Genève", "北京"]])
def test_western_names_saved_on_a_chinese_computer(names):
    assert outcome(names, "gbk") == "right"


def test_a_doubt_is_a_question_that_the_mapping_answers():
    data = table(["Doğan"]).encode("cp1254")
    asked = problems(localities=data, jobs=None)
    assert says(asked, "localities.csv", "“Doğan” in cp1254", "“Doðan” in cp1252", '{"encoding"')
    assert read({"encoding": "cp1254"}, localities=data, jobs=None).instance.localities == (
        "Doğan",
    )


def test_the_one_letter_that_tells_pages_apart_is_found_far_down():
    names = [f"Gül{'ab'[n % 2] * (n % 40)}{chr(97 + n % 26)}" for n in range(3000)]
    assert outcome([*names, "Ayşe", "Yılmaz", "Eskişehir"], "cp1254") == "right"


@pytest.mark.parametrize("line", ["1\u00a0250 €", "“Lund” – north…", "£20", "O’Brien", "20 m²"])
def test_punctuation_is_not_taken_for_letters(line):
    assert outcome([line], "cp1252") == "right"


def test_rows_pasted_from_an_older_file_keep_both_spellings():
    data = table(["Malmö", "Ayşe"]).encode() + "Umeå,1\n".encode("cp1252")
    assert decode(data, "file", None)[0] == table(["Malmö", "Ayşe", "Umeå"])

"""However a table was saved, it gives the clean result and says what was assumed."""

import unicodedata

import pytest

from engine.problem.errors import InputError
from engine.tables import read_instance
from tests.tables.helpers import TABLES, assert_same, files, problems, read, says, zipped

MIGRANTS, LOCALITIES, JOBS = TABLES.values()
ROWS = MIGRANTS.split("\n", 1)[1]
SEMICOLONS = MIGRANTS.replace(",", ";")

# Table, its contents, and part of the notice that it calls for.
MESSY = {
    "byte-order mark": ("migrants", MIGRANTS.encode("utf-8-sig"), None),
    "UTF-16": ("migrants", MIGRANTS.replace(",", "\t").encode("utf-16"), "tabs"),
    "UTF-16 unmarked": ("migrants", MIGRANTS.encode("utf-16-be"), None),
    "Windows": ("migrants", MIGRANTS.encode("cp1252"), "Windows-1252 text, which gives “Renée”"),
    "Mac": ("localities", LOCALITIES.replace("\n", "\r").encode("mac_roman"), "Mac Roman"),
    "pasted row": ("jobs", JOBS.encode().replace("ö".encode(), b"\xf6", 1), "mixed"),
    "split accents": ("jobs", unicodedata.normalize("NFD", JOBS), None),
    "decimal commas": ("migrants", SEMICOLONS.replace("0.", "0,"), "decimal commas"),
    "declared separator": ("migrants", "sep=;\r\n" + SEMICOLONS, "semicolons"),
    "titles with commas": (
        "migrants",
        "Arrivals, spring\nDraft, do not share\n" + SEMICOLONS.replace("0.", "0,"),
        "rows 1 and 2 (above the header)",
    ),
    "title is a header word": ("localities", "Capacity,\n" + LOCALITIES, "row 1"),
    "details above": ("localities", "Region,South\nDate,2025-01-02\n\n" + LOCALITIES, "rows 1"),
    "offset": ("localities", ",,\n,locality,capacity\n,Malmö,1250\n,Lund,2\n", None),
    "spaces and quotes": ("localities", 'locality, capacity\n"Malmö" , "1250"\n Lund,2 \n', None),
    "trailing separators": (
        "migrants",
        "migrant,profession,probability\n" + ROWS.replace("\n", ",\n"),
        None,
    ),
    "empty rows": ("localities", "locality,capacity\nMalmö,1250\n,\n \nLund,2\n", "rows 3 and 4"),
    "percent signs": (
        "migrants",
        "migrant,profession,probability\nRenée,baker,40%\nNA,baker,35 %\n042,welder,0.7\n"
        "42,welder,12.5%\n",
        "percentages",
    ),
    "percent in the header": (
        "migrants",
        "ID,Occupation,Chance (%)\nRenée,baker,40\nNA,baker,35\n042,welder,70\n42,welder,12.5\n",
        "as percentages",
    ),
    "row of units": ("localities", LOCALITIES.replace("y\nM", "y\n,(people)\nM"), "units"),
    "thousands comma": ("localities", LOCALITIES.replace("1250", '"1,250"'), "thousands"),
    "thousands point": ("localities", "locality;capacity\nMalmö;1.250\nLund;2\n", "thousands"),
    "thousands space": ("localities", LOCALITIES.replace("1250", "1\u00a0250"), "thousands"),
    "thousands apostrophe": ("localities", LOCALITIES.replace("1250", "1'250.00"), "thousands"),
    "exponent": ("localities", LOCALITIES.replace("1250", "1.250E+03"), None),
    "Arabic digits": ("localities", LOCALITIES.replace("1250", "١٢٥٠"), None),
    "unit in the cell": ("localities", LOCALITIES.replace("1250", "1250 places"), None),
    "forced text": ("migrants", MIGRANTS.replace("042", '"=""042"""'), None),
    "total": ("localities", LOCALITIES + "Grand Total:,1252\n", "row 4 (totals)"),
    "sum first": ("localities", LOCALITIES.replace("y\nM", "y\nSum,1252\nM"), "row 2 (totals)"),
    "unlabelled total": ("localities", LOCALITIES + ",1252\n", "row 4 (totals)"),
    "total of people": ("migrants", MIGRANTS + "Total,4,1.575\n", "row 6 (totals)"),
    "average": ("migrants", MIGRANTS + "Average,,0.39\n", "row 6 (totals)"),
    "subtotals": (
        "jobs",
        "locality,profession,jobs\nMalmö,baker,1200\n,welder,1\nMalmö Total,,1201\n"
        "Lund,welder,3\nLund,Total,3\n",
        "rows 4 and 6 (totals)",
    ),
    "footnote": ("migrants", MIGRANTS + "\nFigures as of last Monday\nSource: intake\n", "remark"),
    "repeated header": (
        "migrants",
        MIGRANTS.replace("042", "Migrant,Profession,Probability\n042"),
        "row 4 (the header again)",
    ),
    "repeated column": (
        "localities",
        "locality,capacity,capacity\nMalmö,1250,1250\nLund,2,2\n",
        "repeat of column",
    ),
    "other words": ("localities", LOCALITIES.replace("locality,capacity", "Town,Places"), "“Town”"),
    "German words": ("jobs", JOBS.replace("locality,profession,jobs", "Ort,Beruf,Stellen"), "Ort"),
    "slip in a header": ("migrants", MIGRANTS.replace("profession", "proffesion"), "proffesion"),
    "other case and order": (
        "jobs",
        "JOBS,PROFESSION,LOCALITY\n3,Welder,LUND \n1,WELDER,malmö\n1200,baker.,MALMÖ\n",
        None,
    ),
    "wide": ("jobs", "locality,welder,baker,Total\nLund,3,,3\nMalmö,1,1200,1201\n", "“Total”"),
    "wide, turned": ("jobs", "profession,Lund,Malmö\nwelder,3,1\nbaker,0,1200\n", None),
    "wide, empty corner": ("jobs", ",baker,welder\nMalmö,1200,1\nLund,-,3\n", "as “locality”"),
    "wide, index and remarks": (
        "jobs",
        ",locality,baker,welder,remarks\n0,Malmö,1200,1,ask Bo\n1,Lund,0,3,\n",
        "“remarks”",
    ),
    "two header rows": (
        "jobs",
        "Locality,Open jobs,\n,baker,welder\nMalmö,1200,1\nLund,0,3\n",
        "rows 1 and 2 together",
    ),
    "rows saved as one cell": (
        "localities",
        '"locality,capacity"\n"Malmö,1250"\n"Lund,2"',
        "split",
    ),
    "Markdown": ("localities", "|locality|capacity|\n|---|---|\n|Malmö|1250|\n|Lund|2|", "remark"),
    "comments": ("localities", LOCALITIES.replace("Lund", "# south, mostly\nLund"), "row 3"),
    "signed off": ("migrants", MIGRANTS + "Prepared by:,Bo\n\nNotes\nask first\n", "6, 8 and 9"),
    "year in a header": ("localities", LOCALITIES.replace("capacity", "Capacity 2031"), "2031"),
    "Excel pivot": (
        "jobs",
        "Sum of jobs,Column Labels,,\nRow Labels,baker,welder,Grand Total\nLund,,3,3\n"
        "Malmö,1200,1,1201\nGrand Total,1200,4,1204\n",
        "totals",
    ),
    "pandas pivot": (
        "jobs",
        "profession,baker,welder,All\nlocality,,,\nLund,,3,3\nMalmö,1200.0,1,1201\nAll,1200,4,1204",
        "together",
    ),
    "two header rows, repeated": (
        "jobs",
        "Town,Jobs,\n,baker,welder\nMalmö,1200,1\nTown,Jobs,\n,baker,welder\nLund,0,3\n",
        "rows 4 and 5 (the header again)",
    ),
    "a row an employer": (
        "jobs",
        "locality,profession,jobs,employer\nMalmö,baker,1000,A\nMalmö,baker,200,B\n"
        "Malmö,welder,1,C\nLund,welder,3,D\n",
        "added row 3",
    ),
}


def test_the_clean_tables_need_no_notice():
    loaded = read()
    assert loaded.notices == ()
    instance = loaded.instance
    assert instance.migrants == ("Renée", "NA", "042", "42")
    assert instance.localities == ("Malmö", "Lund")
    assert instance.capacity.tolist() == [1250, 2]
    assert instance.probability.ravel().tolist() == [0.4, 0.35, 0.7, 0.125]
    assert [instance.professions[p] for p in instance.profession_of] == 2 * ["baker"] + 2 * [
        "welder"
    ]
    assert instance.jobs.tolist() == [[1200, 1], [0, 3]]


@pytest.mark.parametrize("kind", MESSY)
def test_a_messy_table_reads_like_the_clean_one(kind):
    table, contents, notice = MESSY[kind]
    loaded = read(**{table: contents})
    assert_same(loaded.instance, read().instance)
    assert notice is None or says(loaded.notices, f"{table}.csv", notice)


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("cp1250", ["Łódź", "Kraków"]),
        ("cp1252", ["São Tomé", "L\u2019Haÿ", "ZÜRICH", "Gießen"]),
        ("cp1251", ["Харьков", "Одесса", "Новосибирск"]),
        ("cp1256", ["دمشق", "القاهرة", "الإسكندرية"]),
        ("cp1253", ["Αθήνα", "Θεσσαλονίκη", "Ηράκλειο"]),
        ("cp932", ["さいたま市", "横浜市", "つくば市"]),
    ],
)
def test_code_pages_are_recognised(encoding, names):
    text = "locality,capacity\n" + "".join(f"{name},1\n" for name in names)
    assert list(read(localities=text.encode(encoding), jobs=None).instance.localities) == names


def test_the_mapping_settles_the_code_page():
    data = "locality,capacity\nİğd\u0131r,1\n".encode("cp1254")
    loaded = read({"encoding": "cp1254"}, localities=data, jobs=None)
    assert loaded.instance.localities == ("İğd\u0131r",)


@pytest.mark.parametrize(
    ("table", "contents", "parts"),
    [
        ("migrants", MIGRANTS.replace("0.35", "0,35"), ["row 3", "more cells than the header"]),
        ("migrants", MIGRANTS.replace("0.35", "35"), ["row 3", "“probability”", "% sign"]),
        ("migrants", MIGRANTS.replace("NA,", '"NA,'), ["row 3", "quotation mark"]),
        ("migrants", MIGRANTS.replace("NA,", "renée ,"), ["row 3", "also in row 2"]),
        ("migrants", MIGRANTS.replace("NA,", ","), ["row 3", "“migrant”", "needs a name"]),
        ("migrants", MIGRANTS.replace("NA,baker", "NA,#REF!"), ["row 3", "spreadsheet error"]),
        ("migrants", MIGRANTS.replace("probability", "x"), ["row 1", "“probability”"]),
        ("migrants", "migrant,profession,probability\n", ["no rows"]),
        ("migrants", "", ["empty"]),
        ("migrants", "<html><table></table></html>", ["not a table"]),
        ("migrants", b"\xd0\xcf\x11\xe0" + bytes(99), ["Save it as .xlsx"]),
        ("localities", LOCALITIES.replace("1250", "1.250"), ["row 2", "decimals or thousands"]),
        ("localities", "locality;capacity\nMalmö;3,000\nLund;2,000", ["decimals or thousands"]),
        ("localities", LOCALITIES.replace("1250", "2.5"), ["row 2", "whole number"]),
        ("localities", LOCALITIES.replace("1250", "-1"), ["row 2", "negative"]),
        ("localities", LOCALITIES.replace("1250", "1e99"), ["row 2", "too large"]),
        ("localities", LOCALITIES.replace("1250", "1_250"), ["row 2", "not a number"]),
        ("localities", LOCALITIES.replace("1250", "12 50"), ["row 2", "not a number"]),
        ("localities", LOCALITIES.replace("1250", ""), ["row 2", "“capacity”", "needs a number"]),
        ("localities", "locality,capacity,capacity\nMalmö,1,2\nLund,2,2", ["could both be"]),
        ("localities", "town,capacity 2030,capacity 2031\nMalmö,1,2\nLund,2,2", ["could both be"]),
        ("jobs", "Malmö,1200,1\nLund,0,3\n", ["row 1", "no column is headed “locality”"]),
        ("jobs", JOBS.replace("Lund", "Lunt"), ["row 4", "“Lunt”", "nearest: “Lund”"]),
        ("jobs", JOBS.encode().decode("cp1252"), ["row 2", "“Malmö”", "CSV UTF-8"]),
        ("jobs", JOBS + "Lund,welder,3\n", ["row 5", "same pair as in row 4"]),
        ("probabilities", "migrant,Malmö,Lunt\nNA,0.1,0.2\n", ["row 1", "“Lunt”", "“Lund”"]),
        ("probabilities", "migrant,Malmö\n0042,0.1\n", ["row 2", "leading zeros"]),
        ("allowed", "migrant,Malmö,Lund\nNA,1,maybe\n", ["row 2", "“Lund”", "yes or no"]),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(table, contents, parts):
    assert says(problems(**{table: contents}), f"{table}.csv", *parts)


def test_all_problems_come_at_once():
    found = problems(
        migrants=MIGRANTS.replace("0.35", "often").replace("0.7", "7"),
        localities=LOCALITIES.replace("capacity", "x"),
        jobs=JOBS.replace("Lund", "Lunt").replace("1200", "many"),
    )
    for parts in (
        ("migrants.csv, row 3", "often"),
        ("migrants.csv, row 4", "above 1"),
        ("localities.csv, row 1", "“capacity”"),
        ("jobs.csv, row 2", "many"),
        ("jobs.csv, row 4", "Lunt"),
    ):
        assert says(found, *parts)


def test_a_long_run_of_one_problem_is_counted():
    found = problems(migrants=MIGRANTS + "".join(f"m{n},baker,soon\n" for n in range(1000)))
    assert len(found) == 16
    assert "985 more" in found[-1]


def test_names_like_totals_stay_names():
    loaded = read(
        migrants=MIGRANTS + "Total,baker,0.1\nSum,,\n", localities=LOCALITIES + "Somme,9\n"
    )
    assert loaded.instance.migrants[-2:] == ("Total", "Sum")
    assert loaded.instance.localities[-1] == "Somme"
    assert says(loaded.notices, "“Somme” as a name")


def test_a_row_with_only_a_name_is_pointed_out():
    assert says(read(migrants=MIGRANTS.replace("042", "Welders\n042")).notices, "“Welders” (row 4)")


def test_a_total_in_an_unknown_language_is_questioned():
    found = problems(localities=LOCALITIES + "Ystad,8\nYhteensä,1260\n")
    assert says(found, "“Yhteensä” adds up other rows")


def test_a_folder_and_a_zip_give_the_same(tmp_path):
    contents = files() | {"notes.txt": b"\xff\xfe\x00", "old.xlsx": b"PK\x03\x04", "a.pdf": b"%PDF"}
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    packed = {f"export/{name}": data for name, data in contents.items()}
    (tmp_path / "all.zip").write_bytes(zipped(packed | {"__MACOSX/export/._jobs.csv": b"\0"}))
    for source in (tmp_path, str(tmp_path / "all.zip")):
        loaded = read_instance(source)
        assert_same(loaded.instance, read().instance)
        assert says(loaded.notices, "Skipped", "notes.txt", "old.xlsx")


def test_files_are_found_by_part_of_their_name_or_by_their_columns():
    names = ["Migrants (2).CSV", "towns.txt", "jobs by localities.tsv"]
    loaded = read_instance(dict(zip(names, files().values(), strict=True)))
    assert_same(loaded.instance, read().instance)
    assert says(loaded.notices, "towns.txt", "“localities” table")


def test_two_files_for_one_table_are_refused():
    found = problems(jobs=None, **{"jobs May": JOBS, "jobs June": JOBS})
    assert says(found, "“jobs May.csv” and “jobs June.csv”")


def test_a_missing_path_is_named(tmp_path):
    with pytest.raises(InputError, match="nothing: there is no such file"):
        read_instance(tmp_path / "nothing")

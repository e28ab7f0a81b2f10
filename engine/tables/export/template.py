"""A workbook to fill in."""

from functools import cache

from engine.tables.formats.grid import Cell
from engine.tables.formats.workbook_writer import workbook_bytes

MEANINGS = {
    "migrants": {
        "": "Who is to be placed: a row for each person, or for each household.",
        "migrant": "A name or code for the row, different on every row.",
        "case": "Rows of one case stay together. Empty: placed alone.",
        "profession": "Empty: not seeking work.",
        "probability": "The chance of getting any one job of that profession: 0.3 or 30%.",
        "size": "How many places the row takes. Empty: 1.",
        "locked_to": "The only locality where the case may go.",
        "needs": "What the locality must offer, separated by semicolons.",
    },
    "localities": {
        "": "Where they can go.",
        "locality": "A name or code, different on every row.",
        "capacity": "The most people that it can take.",
        "minimum": "The fewest people that it must get.",
        "offers": "What it offers to cases with needs, separated by semicolons.",
    },
    "jobs": {
        "": "Open jobs. Without this table, each person's number is their chance of work.",
        "jobs": "How many jobs of the profession the locality has.",
    },
    "probabilities": {"": "Optional: chances that differ from one locality to another."},
    "skills": {"": "Optional: chances in other professions than a person's own."},
    "allowed": {"": "Optional: yes or no, for where a case may go."},
}
_ADVICE = (
    "Replace the invented rows with your own, and upload this workbook on the Data page.",
    "Delete the columns and optional sheets that you do not need. Columns that you add are kept.",
    "For a further limit, add a pair of columns like “uses school” and “capacity school”.",
)
_EXAMPLES: dict[str, list[list[Cell]]] = {
    "migrants": [
        [
            "migrant",
            "case",
            "profession",
            "probability",
            "size",
            "locked_to",
            "needs",
            "uses school",
        ],
        ["001-1", "001", "care", 0.4, 1, None, "Arabic", 0],
        ["001-2", "001", None, None, 1, None, None, 1],
        ["002-1", "002", "logistics", 0.55, 1, "Southtown", None, 0],
        ["003-1", "003", "care", 0.25, 3, None, None, 2],
    ],
    "localities": [
        ["locality", "capacity", "minimum", "offers", "capacity school"],
        ["Northtown", 4, 0, "Arabic; dialysis", 2],
        ["Southtown", 5, 1, None, None],
    ],
    "jobs": [
        ["locality", "profession", "jobs"],
        ["Northtown", "care", 2],
        ["Southtown", "care", 1],
        ["Southtown", "logistics", 3],
    ],
    "probabilities": [["migrant", "locality", "probability"]],
    "skills": [["migrant", "profession", "probability"]],
    "allowed": [["case", "locality", "allowed"]],
}


@cache
def template_bytes() -> bytes:
    guide: list[list[Cell]] = [["sheet", "column", "meaning"]]
    guide += [[None, None, advice] for advice in _ADVICE]
    guide += [[table, *entry] for table, fields in MEANINGS.items() for entry in fields.items()]
    return workbook_bytes({"read me": guide, **_EXAMPLES})

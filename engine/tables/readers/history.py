"""From a file to a history: whom an agency placed where, and who found work."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import InputError
from engine.problem.text import NOTHING, name_key, tidy, unused, words
from engine.problem.wording import listed, quoted
from engine.tables import size_limits
from engine.tables.findings import Findings
from engine.tables.formats.sources import Sheet, Source, open_sheets
from engine.tables.inference.extras import drop_extras
from engine.tables.inference.headers import find_header
from engine.tables.inference.history_columns import (
    Headers,
    likely_date,
    likely_outcome,
    likely_roles,
)
from engine.tables.inference.history_dates import Dates, DayOrMonthError, read_dates
from engine.tables.inference.locating import fields_in, stem
from engine.tables.inference.mapping import (
    OUTCOME_MEANINGS,
    FileMapping,
    MappingSource,
    TableMapping,
    read_mapping,
)
from engine.tables.inference.numbers import read_numbers
from engine.tables.inference.questions import Question
from engine.tables.inference.table import Table, read_table
from engine.tables.inference.vocabulary import is_mark
from engine.tables.readers.columns import require_rows
from engine.tables.schema import FIELDS

# A history names people and localities as a plan does.
_KIND = "plan"
_NOT_SEEKING = re.compile(
    r"not (seeking|looking)( for)?( work)?|child|minor|retired|inactive|exempt|not applicable"
)
_OUTCOME_WORDS = {
    "1": "yes, y, true, t, x, ja, j, oui, si, sim, wahr, vrai, employed, in work, working",
    "0": "no, n, false, f, nein, non, nee, nao, falsch, faux, unemployed, not employed, "
    "not in work, not working",
    "": "unknown, not known, pending, too early, too recent, not yet known, tbd",
}
_OUTCOMES = {word: cell for cell, known in _OUTCOME_WORDS.items() for word in known.split(", ")}
_OUT_OF_WORK = re.compile(
    r"^(is |still )?(unemployed|jobless|not (employed|working|in work)|(out of|without) work)\b"
    r"(?! (or )?(employed|working|in work))"
)
_SYMBOLS = {"✓": "1", "✔": "1", "✗": "0", "✘": "0", "?": ""}
# Larger groups are kinds of household, such as “single”, and no cases.
_LARGEST_USUAL_CASE = 30
_MOST_WORDS = 20


class OutcomeWordsError(InputError):
    """The history has its own words for what became of people."""

    def __init__(self, place: str, rows: dict[str, int]) -> None:
        self.rows = rows
        """By word: how many rows have it."""
        example = json.dumps({"names": {"outcomes": {next(iter(rows)): "in work"}}})
        super().__init__(
            f"{place}: which of {listed(list(rows), _MOST_WORDS)} mean work? Give each one of the "
            f"meanings {listed(OUTCOME_MEANINGS)} in a mapping (--mapping FILE), as in {example}."
        )


@dataclass(frozen=True, eq=False, repr=False)
class History:
    """Past placements, a row a person. `read_history` makes one, and `learn` takes it.

    Attributes
    ----------
    place, outcome_column : str
        The file and the outcome's header, for messages.
    outcome : array of float
        From 0 to 1, or NaN.
    not_seeking : array of bool
        Where the outcome's cell says so.
    locality : sequence of str
        Empty for none.
    case_of : array of int
        Equal for the rows of one case.
    dates : Dates or None
        Of arrival.
    columns : mapping
        The other columns' texts, by header.
    identifiers : tuple of str
        The headers that name people and cases.
    mapping : FileMapping
        The one that it was read with.
    notices : tuple of str
        Everything that was skipped or assumed.
    likely_dates : Dates or None
        Of a column that was not given as the date, but seems to be it. They serve only as a check.
    people : sequence of str
        Each row's own identifier, or empty if there is no such column.
    """

    place: str
    outcome_column: str
    outcome: Floats
    not_seeking: Bools
    locality: Sequence[str]
    case_of: Ints
    dates: Dates | None
    columns: Mapping[str, Sequence[str]]
    identifiers: tuple[str, ...]
    mapping: FileMapping
    notices: tuple[str, ...]
    likely_dates: Dates | None = None
    people: Sequence[str] = ()


def read_history(
    source: Source,
    outcome: str,
    *,
    date: str | None = None,
    locality: str | None = None,
    case: str | None = None,
    day_first: bool | None = None,
    mapping: MappingSource = None,
) -> History:
    """Read a table of past placements.

    Parameters
    ----------
    source : path or dict
        A text file or workbook, or its contents by file name.
    outcome : str
        The column that says who found work: yes or no, or a share from 0 to 1. Empty if unknown.
    date : str, optional
        The column of arrival dates, or of numbered periods.
    locality, case : str, optional
        Those columns, if their headers are not usual ones.
    day_first : bool, optional
        How to read 03/04/2021, where the column leaves that open.
    mapping : dict or path, optional
        As for `read_instance`. Its encoding, names and columns of migrants apply.

    Returns
    -------
    History

    Raises
    ------
    InputError
        With every problem that was found.
    """
    checked, findings = read_mapping(mapping), Findings()
    named = {"outcome": outcome, "date": date, "locality": locality, "case": case}
    chosen = TableMapping(columns={field: (name,) for field, name in named.items() if name})
    sheet = _history_sheet(open_sheets(source, checked.encoding), chosen, findings)
    chosen = _with_mapped(sheet, _spelt_as_in(sheet, chosen), checked)
    table = read_table(sheet.grid, _KIND, chosen, findings)
    _assign_own_fields(table)
    findings.raise_problems()
    table.require("locality")
    drop_extras(table, ("migrant", "case", "locality"))
    require_rows(table, size_limits.ROWS)
    case_of = _cases(table)
    table.announce_fields()
    outcomes, not_seeking = read_outcome_cells(table, table.fields["outcome"][0], checked.outcomes)
    dates = read_dates(table, table.fields["date"][0], day_first) if date else None
    places = table.texts("locality")
    findings.raise_problems()
    meant = {text: checked.localities.get(name_key(text), text) or "" for text in set(places)}
    columns: dict[str, Sequence[str]] = {}
    for column in table.other_columns():
        header = unused(table.headers[column], set(map(name_key, columns)))
        columns[header] = table.columns[column]
    likely_dates = None if date else _likely_dates(table, day_first)
    return History(
        table.place,
        table.headers[table.fields["outcome"][0]],
        outcomes,
        not_seeking,
        ["" if name_key(meant[text]) in NOTHING else meant[text] for text in places],
        case_of,
        dates,
        columns,
        tuple(table.headers[table.fields[f][0]] for f in ("migrant", "case") if f in table.fields),
        checked,
        findings.told(),
        likely_dates,
        table.texts("migrant") if "migrant" in table.fields else (),
    )


def history_headers(
    source: Source, mapping: MappingSource = None, localities: Sequence[str] = ()
) -> Headers:
    """The columns to choose from, before the history is read. `localities` are the caseload's."""
    checked = read_mapping(mapping)
    table = plain_table(source, checked)
    cells: dict[str, Sequence[str]] = {}
    for header, texts in zip(table.headers, table.columns, strict=True):
        cells.setdefault(header, texts)
    return Headers(cells, likely_roles(cells, checked, localities))


def plain_table(source: Source, mapping: FileMapping) -> Table:
    """A table of people, with no column taken for anything yet."""
    findings = Findings()
    sheet = _history_sheet(open_sheets(source, mapping.encoding), TableMapping(), findings)
    no_fields = TableMapping(columns=dict.fromkeys(FIELDS[_KIND], ()))
    return read_table(sheet.grid, _KIND, no_fields, findings)


def _with_mapped(sheet: Sheet, chosen: TableMapping, mapping: FileMapping) -> TableMapping:
    """An agency's word for its localities, cases or people holds in its history too."""
    headers = {words(name): name for name in find_header(sheet.grid, _KIND, chosen).names if name}
    columns = dict(chosen.columns)
    for field, kind in (("locality", "localities"), ("case", "migrants"), ("migrant", "migrants")):
        said = [headers.get(words(name)) for name in mapping.of(kind).columns.get(field, ())]
        is_free = field not in columns and field not in headers
        if is_free and len(said) == 1 and said[0] and (said[0],) not in columns.values():
            columns[field] = (said[0],)
    return TableMapping(columns=columns)


def _likely_dates(table: Table, day_first: bool | None) -> Dates | None:
    others = {table.headers[column]: column for column in table.other_columns()}
    header = likely_date({name: table.columns[column] for name, column in others.items()})
    if header is None:
        return None
    table.findings.warning(
        table.at(None, others[header]),
        "this seems to be the date of arrival. Give it as the date, or a locality's good years can "
        "pass for a gain.",
    )
    with suppress(DayOrMonthError):
        return read_dates(replace(table, findings=Findings()), others[header], day_first)
    return None


def _history_sheet(sheets: Sequence[Sheet], chosen: TableMapping, findings: Findings) -> Sheet:
    if len(sheets) == 1:
        return sheets[0]
    fitting = [sheet for sheet in sheets if "history" in words(sheet.title or stem(sheet))]
    if len(fitting) != 1:
        fitting = [sheet for sheet in sheets if _has_columns(sheet, chosen)]
    if len(fitting) != 1:
        fitting = [sheet for sheet in fitting or sheets if _has_outcomes(sheet)]
    if len(fitting) != 1:
        among = f" among {listed([sheet.name for sheet in sheets])}" if sheets else ""
        raise InputError(
            f"There is no single history of outcomes{among}. Give that table alone, or name its "
            "sheet “history”."
        )
    findings.notice(fitting[0].name, "read as the history.")
    return fitting[0]


def _has_outcomes(sheet: Sheet) -> bool:
    with suppress(InputError):
        headers = list(filter(None, find_header(sheet.grid, _KIND, TableMapping()).names))
        return len(headers) > 1 and likely_outcome(dict.fromkeys(headers, ())) is not None
    return False


def _has_columns(sheet: Sheet, chosen: TableMapping) -> bool:
    with suppress(InputError):
        _spelt_as_in(sheet, chosen)
        return "locality" in chosen.columns or "locality" in fields_in(sheet, _KIND)
    return False


def _spelt_as_in(sheet: Sheet, chosen: TableMapping) -> TableMapping:
    headers = list(filter(None, find_header(sheet.grid, _KIND, chosen).names))
    columns: dict[str, tuple[str, ...]] = {}
    problems = []
    for field, (name,) in chosen.columns.items():
        found = [header for header in headers if name_key(header) == name_key(name)] or [
            header for header in headers if words(header) == words(name)
        ]
        if not found:
            problems.append(
                f"{sheet.grid.place}: no column is headed {quoted(name)}. For the {field}, choose "
                f"from {listed(headers, 20)}."
            )
        elif (found[0],) in columns.values():
            problems.append(f"{quoted(name)} is chosen twice. Choose another for the {field}.")
        else:
            columns[field] = (found[0],)
    if problems:
        raise InputError(problems)
    return TableMapping(columns=columns)


def _assign_own_fields(table: Table) -> None:
    """A plan has no outcome or date, and its doubts are settled in a mapping, not by options."""
    for field in [field for field in ("outcome", "date") if field in table.mapping.columns]:
        (name,) = table.mapping.columns[field]
        # A row of units under the header may have added its percent sign.
        found = tuple((table.columns_called(name) or table.columns_called(f"{name} (%)"))[:1])
        table.fields = {other: at for other, at in table.fields.items() if at != found}
        table.fields[field] = found
    problems = table.findings.problems
    for asked in [problem for problem in problems if isinstance(problem, Question)]:
        problems.remove(asked)
        (field,) = asked.answers[0].changes[_KIND]["columns"]
        if field in table.mapping.columns:
            problems.append(f"{asked.text} Give each a header of its own.")
        elif field != "migrant":
            problems.append(f"{asked.text} Name it, as with --{field}.")


def _cases(table: Table) -> Ints:
    """Rows of one case, or failing that of one person, must not be taken as independent."""
    rows = len(table.rows)
    for field in [field for field in ("case", "migrant") if field in table.fields]:
        texts = table.texts(field)
        keys = {text: name_key(text) for text in set(texts)}
        sizes = Counter(keys[text] for text in texts if keys[text] not in NOTHING)
        if sizes.total() > _LARGEST_USUAL_CASE * len(sizes) and field not in table.mapping.columns:
            del table.fields[field]
        elif sizes:
            index = {key: at for at, key in enumerate(sizes)}
            found = [index.get(keys[text], rows + row) for row, text in enumerate(texts)]
            return np.unique(found, return_inverse=True)[1]
    return np.arange(rows)


def read_outcome_cells(
    table: Table, column: int, meanings: Mapping[str, str], *, asks_all: bool = False
) -> tuple[Floats, Bools]:
    """By row: the outcome or NaN, and whether it says that the person is not seeking work."""
    meant = {cell: meanings.get(name_key(cell), cell) for cell in set(table.columns[column])}
    cells = [meant[cell] for cell in table.columns[column]]
    idle = {cell for cell in set(cells) if _NOT_SEEKING.fullmatch(words(cell))}
    plain = dict.fromkeys([*idle, *filter(is_mark, set(cells))], "")
    for cell in set(cells):
        if (known := _OUTCOMES.get(words(cell), _SYMBOLS.get(tidy(cell)))) is not None:
            plain[cell] = known
    if _OUT_OF_WORK.search(words(table.headers[column])) and any(
        words(cell) in ("yes", "y", "1", "true", "x") for cell in set(cells)
    ):
        raise InputError(
            f"{table.at(None, column)}: a yes here would be read as having found work. Choose or "
            "add a column that says who did, such as “employed”."
        )
    strange = {c for c in set(cells) - set(plain) if c[:1].isalpha() and name_key(c) not in NOTHING}
    advice = "Type yes or no, or a share from 0 to 1, or leave it empty if it is not known."
    rows = [row for row, cell in enumerate(cells) if cell in strange]
    counts = Counter(tidy(cells[row]) for row in rows)
    # A vocabulary is asked about. A slip of the pen is refused in its cell, unless it `asks_all`:
    # a few weeks' outcomes may use each word just once.
    if 0 < len(counts) <= _MOST_WORDS and (asks_all or len(rows) > 2 * len(counts)):
        raise OutcomeWordsError(table.at(None, column), dict(counts.most_common()))
    table.refuse(column, rows, f"is not an outcome. {advice}")
    plain |= dict.fromkeys(strange, "")
    columns = list(table.columns)
    columns[column] = [plain.get(cell, cell) for cell in cells]
    outcomes = read_numbers(replace(table, columns=columns), column, "chance")
    above = np.flatnonzero(outcomes > 1).tolist()
    table.refuse(column, above, f"is above 1. {advice} For percentages, put % in the header.")
    return outcomes, np.array([cell in idle for cell in cells], np.bool_)

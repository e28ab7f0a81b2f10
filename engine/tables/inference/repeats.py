"""Several rows for one locality, or for one locality and profession.

Jobs with different employers are different jobs. Rows for different years, statistics or
categories may count the same jobs again, so they are added up only on the user's word.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from functools import cache
from typing import Any, TypeAlias

from engine.problem.errors import InputError
from engine.problem.text import name_key, natural_order, term_key, tidy, words
from engine.problem.wording import listed, quoted
from engine.tables.inference.extras import is_total_label, roughly
from engine.tables.inference.fields import mapped_column
from engine.tables.inference.numbers import holds_numbers
from engine.tables.inference.sums import Numbers
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import holds_dates, is_period_column

Groups: TypeAlias = list[list[int]]

_EMPLOYER = re.compile(
    r"(name of (the )?|hiring |employing |partner )?"
    r"(employer|company|firma?|business|organi[sz]ation|workplace|arbeitgeber|betrieb|unternehmen"
    r"|employeur|entreprise|empresa|empleador|azienda|werkgever|arbeidsgiver|arbetsgivare"
    r"|recruiter|establishment|provider|offered by|posted by)s?( (name|id|no|number|code|unit))?"
    r"|(vacancy|job|posting|advert)( (id|no|number|ref|reference|title))|posting|advert"
)
_LEGAL_FORM = re.compile(r"\w,? (Ltd|Inc|LLC|plc|GmbH|AG|AB|AS|Oy|BV|SA|SARL|Co)\.?$")
_STATISTIC = re.compile(
    r"\b(statistics?|measures?|indicator|indic|variable|series|units?|uom|adjust\w*|s adj"
    r"|estimate|scenario|contents?|merkmal|kennzahl|einheit|indicateur|statistikkvariabel)\b"
)
_CATEGORY = re.compile(
    r"\b(kind|type|category|class|group|sex|gender|age|status|sector|industry|duration|contract"
    r"|level|size|education|section|art|geschlecht|alter|sexe|sexo|tipo|kjonn)\b"
)
_DETAIL = re.compile(r"note|comment|remark|contact|wage|salary|pay|address|phone")
_MOST_ANSWERS = 40


def settle_repeats(table: Table, keys: Sequence[int], numbers: Sequence[int]) -> None:
    """Leaves only repeats that may be added up. `keys` and `numbers` are columns."""
    repeats = _Repeats(table, keys, numbers)
    if repeats.groups():
        repeats.settle()


def row_keys(table: Table, columns: Sequence[int]) -> list[Hashable]:
    """Equal for rows with the same names."""
    keyed = []
    for column in columns:
        key = term_key if column == table.column("profession") else name_key
        keys = {cell: key(cell) for cell in set(table.columns[column])}
        keyed.append([keys[cell] for cell in table.columns[column]])
    return list(zip(*keyed, strict=True))


class _Repeats:
    def __init__(self, table: Table, keys: Sequence[int], numbers: Sequence[int]) -> None:
        self._table, self._keys, self._numbers = table, list(keys), numbers
        # Where several of its values are kept, a column still tells rows apart.
        kept = [column for header in table.mapping.keep for column in table.columns_called(header)]
        self._columns = sorted({*table.other_columns(), *kept}.difference(numbers, keys))
        self._adds_all = table.mapping.add_up is True
        self._is_jobs = table.kind == "jobs"
        self.groups = cache(self._groups)

    def _groups(self, *beside: int) -> Groups:
        """Rows with equal names, and equal cells in these further columns."""
        rows = defaultdict(list)
        for row, key in enumerate(row_keys(self._table, [*self._keys, *beside])):
            rows[key].append(row)
        named = self._table.columns[self._keys[0]]
        return [group for group in rows.values() if group[1:] and named[group[0]].strip()]

    def settle(self) -> None:
        table = self._table
        given = table.mapping.add_up if isinstance(table.mapping.add_up, tuple) else ()
        found = (mapped_column(table, header, "adds up over") for header in given)
        employers = [
            c for c in self._columns if self._is_jobs and _EMPLOYER.fullmatch(self._header(c))
        ]
        added = [*employers, *(column for column in found if column is not None)]
        groups = self.groups(*added)
        series = [
            column
            for column in self._varying(self.groups())
            if column not in employers and self._is_series(column, groups)
        ]
        for column in series if not self._adds_all else ():
            # Postings of different days are different jobs, but last year's may be long gone.
            is_dated = holds_dates(table.columns[column]) or not self._is_jobs
            rivals = groups if is_dated else self.groups(*added[len(employers) :])
            if column in self._varying(rivals):
                self._ask(column, rivals)
        for column in self._varying(self.groups()):
            if column not in series:
                self._use_totals(
                    column, [c for c in (*employers, *series) if c != column], column in employers
                )
        if not self._adds_all:
            self._ask_about_the_rest(self.groups(*added))
        for column in self._varying(self.groups()):
            self._ask_about_unnamed_totals(column)

    def _header(self, column: int) -> str:
        return words(self._table.headers[column])

    def _labels(self, column: int, rows: Sequence[int]) -> frozenset[str]:
        return frozenset(tidy(self._table.columns[column][row]) for row in rows)

    def _varying(self, groups: Groups) -> list[int]:
        return [c for c in self._columns if any(len(self._labels(c, rows)) > 1 for rows in groups)]

    def _recurs(self, column: int, groups: Groups) -> bool:
        """Whether most names have a row for each of the same few labels, as in a cross-table."""
        labels = Counter(self._labels(column, rows) - {""} for rows in groups)
        return any(len(one) > 1 and n > 1 and 2 * n >= len(groups) for one, n in labels.items())

    def _is_label(self, column: int) -> bool:
        """Whether a column has a few labels for many rows, unlike one of names or wages."""
        cells = self._table.columns[column]
        return not holds_numbers(cells) and len(set(cells)) <= max(len(cells) / 2, 2)

    def _has_legal_forms(self, column: int) -> bool:
        cells = set(self._table.columns[column])
        return 2 * sum(bool(_LEGAL_FORM.search(cell.strip())) for cell in cells) >= len(cells)

    def _names_employers(self, column: int) -> bool:
        """Whether a column under another header has the names of firms, or nearly a name a row."""
        cells = self._table.columns[column]
        has_many = len(set(cells)) > max(len(cells) / 2, 5) and not holds_numbers(cells)
        return has_many or self._has_legal_forms(column)

    def _is_series(self, column: int, groups: Groups) -> bool:
        cells = self._table.columns[column]
        if is_period_column(self._table.headers[column], cells) or _STATISTIC.search(
            self._header(column)
        ):
            return True
        if not holds_dates(cells):
            return False
        # Vacancies have dates too, but something else tells them apart.
        others = [
            other
            for other in self._varying(groups)
            if not holds_numbers(self._table.columns[other]) and not self._is_label(other)
        ]
        return others in ([], [column]) or self._recurs(column, groups)

    def _values(self) -> Numbers:
        columns = (self._table.columns[column] for column in self._numbers)
        return Numbers([sum(map(roughly, cells)) for cells in zip(*columns, strict=True)])

    def _use_totals(self, column: int, beside: list[int], must_add_up: bool) -> None:
        """A row for “Total” stands for the others of its group."""
        cells = self._table.columns[column]
        labels = {cell for cell in set(cells) if is_total_label(cell)}
        if not labels:
            return
        # “Total” outranks “Subtotal” and “Total full-time”.
        label = min(labels, key=lambda text: (len(words(text).split()), len(text), text))
        numbers, parts = self._values(), []
        for rows in self.groups(*beside):
            totals = [row for row in rows if cells[row] == label]
            others = [row for row in rows if cells[row] != label]
            whole, summed = (sum(numbers.values[row] for row in some) for some in (totals, others))
            fits = whole == summed or numbers.fit(whole, summed, len(others)) is not None
            largest = max((numbers.values[row] for row in others), default=0)
            if totals and (fits or (not must_add_up and whole >= largest)):
                parts += others
            elif totals and others and whole >= summed and not self._is_vouched(label):
                self._ask_if_total(column, label)
        if parts:
            self._table.findings.warning(
                self._table.at(None, column),
                f"used the rows for {quoted(tidy(label))}, and skipped their parts in "
                f"{self._table.numbered(sorted(parts))}.",
            )
            self._table.remove(parts)
            self.groups.cache_clear()

    def _ask_about_the_rest(self, groups: Groups) -> None:
        varying = self._varying(groups)
        unclear = [column for column in varying if not _DETAIL.search(self._header(column))]
        are_named = self._is_jobs and any(map(self._names_employers, varying))
        for column in unclear:
            is_dimension = _CATEGORY.search(self._header(column)) or self._recurs(column, groups)
            if is_dimension and not self._has_legal_forms(column):
                self._ask(column, groups)
        for column in () if are_named else unclear if self._is_jobs else varying:
            if self._is_jobs or not holds_numbers(self._table.columns[column]):
                self._ask(column, groups)
        twins = self.groups(*self._columns) if self._is_jobs else groups
        if twins:
            first, second = twins[0][:2]
            table, more = self._table, f" There are {len(twins) - 1:,} more such." * bool(twins[1:])
            what = "is a second number for the same pair as" if self._is_jobs else "is also"
            column = self._numbers[0] if self._is_jobs else self._keys[0]
            text = (
                f"{quoted(tidy(table.columns[column][second]))} {what} in row {table.rows[first]}."
            )
            repeats = [table.rows[row] for rows in twins for row in rows[1:]]
            earlier = [table.rows[row] for rows in twins for row in rows[:-1]]
            choices = [
                ("The first of each", {"leave_out": repeats}),
                ("The last of each", {"leave_out": earlier}),
            ]
            asked = table.question(
                table.at(second, column),
                f"{text}{more} Delete the repeat, or say which rows count.",
                *(choices if len(repeats) <= _MOST_ANSWERS else ()),
                ("Add them up", {"add_up": True}),
            )
            raise InputError([asked])

    def _ask(self, column: int, groups: Groups) -> None:
        table, label = self._table, self._table.label(column)
        rows = next(rows for rows in groups if len(self._labels(column, rows)) > 1)
        period = is_period_column(table.headers[column], table.columns[column]) or holds_dates(
            table.columns[column]
        )
        values = list(dict.fromkeys(map(tidy, table.columns[column])))
        values = sorted(values, key=natural_order, reverse=True) if period else values
        answers: list[tuple[str, dict[str, Any]]] = [
            (f"Only {quoted(value)}", {"keep": {label: value}}) for value in values[:_MOST_ANSWERS]
        ]
        if not self._is_jobs and not period:
            name = [*table.mapping.columns.get("locality", [table.label(self._keys[0])]), label]
            answers.append(("Each row is a locality of its own", {"columns": {"locality": name}}))
        if not self._unnamed_totals(column):
            answers.append(("Add them up", {"add_up": [label]}))
        names = listed([tidy(table.columns[key][rows[0]]) for key in self._keys])
        asked = table.question(
            table.at(None, column),
            f"{table.numbered(rows)} are for {names} alike, and differ in this column "
            f"({listed(sorted(self._labels(column, rows), key=natural_order))}). Adding them up "
            f"may count the same {'jobs' if self._is_jobs else 'places'} again. Which rows count?",
            *answers,
        )
        raise InputError([asked])

    def _unnamed_totals(self, column: int) -> list[int]:
        """Rows under one label that are the sum of the others, wherever there are several."""
        numbers, cells = self._values(), self._table.columns[column]
        groups = [rows for rows in self.groups() if rows[2:]]
        found: dict[str, dict[int, float]] = defaultdict(dict)
        for rows in groups:
            row = max(rows, key=numbers.values.__getitem__)
            whole = sum(numbers.values[other] for other in rows) - numbers.values[row]
            if (bits := numbers.fit(numbers.values[row], whole, len(rows) - 1)) is not None:
                found[tidy(cells[row])][row] = bits
        for label, bits_of in found.items():
            needed = 0 if not label else 3 if len(bits_of) > 1 else 7
            if 2 * len(bits_of) > len(groups) and sum(bits_of.values()) > needed:
                rows = [
                    row for group in self.groups() for row in group if tidy(cells[row]) == label
                ]
                if len(rows) <= len(self.groups()):
                    return rows
        return []

    def _is_vouched(self, label: str) -> bool:
        vouched = self._table.mapping.not_totals
        return vouched is True or (isinstance(vouched, tuple) and tidy(label) in vouched)

    def _ask_if_total(self, column: int, label: str) -> None:
        """An employer may be called Total, and the table may list only some of the others."""
        table = self._table
        asked = table.question(
            table.at(None, column),
            f"is {quoted(tidy(label))} an employer, or all employers together?",
            ("All together: only these rows count", {"keep": {table.label(column): tidy(label)}}),
            ("An employer", {"not_totals": [tidy(label)]}),
        )
        raise InputError([asked])

    def _ask_about_unnamed_totals(self, column: int) -> None:
        table = self._table
        rows = [] if holds_numbers(table.columns[column]) else self._unnamed_totals(column)
        label = tidy(table.columns[column][rows[0]]) if rows else ""
        if rows and not self._is_vouched(label):
            labels = Counter(map(tidy, table.columns[column]))
            others = [other for other in labels if other != label] if label else True
            # By label, the answer holds for next month's file too.
            leave_out: dict[str, Any] = (
                {"keep": {table.label(column): others}}
                if labels[label] == len(rows) and len(labels) <= _MOST_ANSWERS
                else {"leave_out": [table.rows[row] for row in rows]}
            )
            asked = table.question(
                f"{table.place}, {table.numbered(rows)}",
                f"where {quoted(table.headers[column])} is {quoted(label) if label else 'empty'}, "
                "the number is the sum of the other rows of its kind. Is it a total?",
                ("Yes, leave it out", leave_out),
                ("No, add it to them", {"not_totals": [label]}),
            )
            raise InputError([asked])

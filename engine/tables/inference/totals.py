"""Totals that are not called so. Taken for a town or a family, one would make a wrong plan."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from functools import cache

from engine.problem.text import name_key, tidy, words
from engine.problem.wording import listed, quoted
from engine.tables.inference import levels
from engine.tables.inference.extras import is_total_label, roughly
from engine.tables.inference.numbers import holds_numbers
from engine.tables.inference.sums import Numbers, find_totals
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import holds_codes, is_mark

_LEVEL = re.compile(
    r"((geo\w*|area|region\w*|admin\w*|summary|nuts) )?(level|niva|niveau|nivel|ebene)"
    r"|sumlev|geography( type)?|hierarchy"
)
_SORT = re.compile(r"level|geograph|hierarch|niva|niveau|nivel|ebene|type|kind|tier|\bart\b")
_LARGEST_FAMILY = 12
_COMPARED_COLUMNS = 12
_WORTH_A_WARNING = -5.0
_MOST_SINGLY = 4
_YES = ("yes", "y", "true", "x", "1")


def question_totals(
    table: Table, name: int, counts: Sequence[int], is_used: Callable[[str], bool] = lambda _: False
) -> None:
    """Asks about rows whose `counts` add up others. `is_used` knows names that must be real."""
    if table.mapping.not_totals is True or len(table.rows) < 3:
        return
    values = [
        sum(map(roughly, cells)) for cells in zip(*(table.columns[c] for c in counts), strict=True)
    ]
    if table.kind == "migrants" and max(values) <= _LARGEST_FAMILY and len(values) > 2000:
        return
    withheld = table.has_withheld or any(is_mark(c) for at in counts for c in table.columns[at])
    rows = _Rows(table, name, counts, Numbers(values, withheld=withheld), is_used)
    if levels.are_serial(rows.names) and not rows.has_other_columns:
        return
    match = find_totals(rows.numbers, rows.may_be_total, rows.support)
    summed = set(match.totals if match.margin >= 0 else ())
    labelled, suspect = rows.marked()
    if table.kind == "localities":
        summed |= set(rows.levels_that_add_up()) | set(rows.parents())
        suspect |= levels.no_places(rows.names, values) | set(rows.set_above())
    if labelled and summed == labelled >= suspect:
        table.drop(sorted(labelled), "totals", named=True)
    elif found := sorted(filter(rows.may_be_total, summed | labelled | suspect)):
        adds_up = summed.issuperset(found)
        _ask(table, name, found, "adds up other rows" if adds_up else "looks unlike the other rows")
    elif (
        len(match.totals) == 1
        and match.margin > _WORTH_A_WARNING
        and rows.is_largest(match.totals[0])
    ):
        table.findings.warning(
            table.at(match.totals[0], name),
            f"read {listed([rows.names[match.totals[0]]])} as a name, though its number is about "
            "the sum of others. Delete it if it is a total.",
        )


def _ask(table: Table, name: int, rows: list[int], why: str) -> None:
    names = [tidy(cell) for cell in table.columns[name]]
    chosen, several = set(rows), len(rows) > 1
    # A region may share its name with its main town.
    others = {name_key(text) for row, text in enumerate(names) if row not in chosen} | {""}
    entries = [table.rows[row] if name_key(names[row]) in others else names[row] for row in rows]
    what = "locality" if table.kind == "localities" else "household"
    shown = [names[row] or f"row {table.rows[row]}" for row in rows]
    # Some of them may be real, so each can be vouched for alone.
    singly = [(f"{quoted(one)} is a {what}", {"not_totals": [one]}) for one in shown]
    table.ask(
        f"{table.place}, {table.numbered(rows)}",
        f"{'each of ' * several}{listed(shown, 8)} {why}. If it is a total, a subtotal or a "
        f"remainder, a plan must not take it for a {what}. Is it such a row?",
        (f"Yes, leave {'them' if several else 'it'} out", {"leave_out": entries}),
        *(singly if 1 < len(rows) <= _MOST_SINGLY and all(names[row] for row in rows) else ()),
        (
            f"No, {'each' if several else 'it'} is a {what}",
            {"not_totals": [names[row] for row in rows]},
        ),
    )
    # Until it is answered, the likelier answer keeps follow-on problems away.
    if len(rows) < len(names):
        table.remove(rows, for_good=True)


class _Rows:
    """What tells a total from its parts, beside the numbers themselves."""

    def __init__(
        self,
        table: Table,
        name: int,
        counts: Sequence[int],
        numbers: Numbers,
        is_used: Callable[[str], bool],
    ) -> None:
        self._table, self._name, self.numbers, self._is_used = table, name, numbers, is_used
        self.names = [tidy(cell) for cell in table.columns[name]]
        vouched = table.mapping.not_totals
        self._vouched = set(map(name_key, vouched)) if isinstance(vouched, tuple) else set()
        others = [c for c in range(len(table.headers)) if c != name and c not in counts]
        others = others[:_COMPARED_COLUMNS]
        self._codes = [c for c in others if holds_codes(table.headers[c], table.columns[c])]
        figures = [c for c in others if c not in self._codes and holds_numbers(table.columns[c])]
        self._texts = [c for c in others if c in table.other_columns() and c not in figures]
        self._others, self.has_other_columns = others, bool(others)
        self._are_coded = 3 * sum(map(_has_digit, self.names)) >= 2 * len(self.names)
        self._figures = [Numbers([roughly(cell) for cell in table.columns[c]]) for c in figures]
        self._look = cache(self._look_of)

    def may_be_total(self, row: int) -> bool:
        if name_key(self.names[row]) in self._vouched:
            return False
        if self._table.kind != "migrants" or self.numbers.values[row] > _LARGEST_FAMILY:
            return True
        if self._are_coded and not _has_digit(self.names[row]):
            return True
        # A household's row says more of it than a name and a size.
        texts = [*self._texts, *self._table.fields.get("probability", ())]
        return (
            bool(texts)
            and self.numbers.values[row] > 3
            and not any(self._table.columns[c][row] for c in texts)
        )

    def is_largest(self, row: int) -> bool:
        return self.numbers.values[row] == max(self.numbers.values)

    def support(self, row: int, parts: Sequence[int]) -> float:
        fits = [fit for other in self._figures if (fit := other.fit_of(row, parts)) is not None]
        # Another column may only repeat the first in another unit, so a weak fit adds nothing.
        bits = max(max(fits, default=0) - 4, 0) if len(parts) > 1 else 0
        looks = [self._look(part) for part in parts[:30]]
        stands_out = any(
            len(set(theirs)) == 1 and own != theirs[0]
            for own, *theirs in zip(self._look(row), *looks, strict=True)
        )
        offers = self._table.column("offers")
        is_real = self._is_used(self.names[row]) or (
            offers is not None and self._table.columns[offers][row]
        )
        is_area = levels.names_an_area(self.names[row]) and not any(
            levels.names_an_area(self.names[part]) for part in parts[:30]
        )
        bits += 4 * (is_area and len(parts) > 1)
        return bits + (min(len(parts) - 0.5, 3) if stands_out else 0) - 4 * bool(is_real)

    def _look_of(self, row: int) -> tuple[Hashable, ...]:
        name, columns = self._table.columns[self._name][row], self._table.columns
        codes = [columns[column][row].strip() for column in self._codes]
        return (
            name.isupper(),
            _indent(name),
            _has_digit(name),
            levels.names_an_area(name),
            len(match[0]) if (match := re.match(r"\d+ ", name)) else 0,
            *((len(code), code.endswith("00")) for code in codes),
            tuple(not columns[column][row].strip() for column in self._others),
        )

    def levels_that_add_up(self) -> Iterator[int]:
        """Rows of one sort, in any order, that together equal the rows of the commonest sort."""
        table, values = self._table, self.numbers.values
        sorts: list[tuple[Sequence[Hashable], float]] = [
            (table.columns[c], 3 if _SORT.search(words(table.headers[c])) else 7.5)
            for c in self._others
        ]
        sorts += [(look, 6.5) for look in zip(*map(self._look, range(len(values))), strict=True)]
        for cells, needed in sorts:
            *uppers, towns = sorted(_grouped(cells).values(), key=len)
            whole = sum(values[row] for row in towns)
            for rows in uppers if len(uppers) < 6 else ():
                bits = self.numbers.fit(sum(values[row] for row in rows), whole, len(towns))
                if bits is not None and bits >= needed and 1.5 * len(rows) <= len(towns):
                    yield from rows

    def set_above(self) -> Iterator[int]:
        """Rows that a code, a level or the layout puts over others, whether they add up or not."""
        table, values = self._table, self.numbers.values
        prefixes = [match[0] if (match := re.match(r"\d+(?= )", n)) else "" for n in self.names]
        for codes in (prefixes, *(list(map(tidy, table.columns[c])) for c in self._codes)):
            yield from levels.above_by_code(codes, values)
        ranks: list[Sequence[Hashable]] = [
            list(map(_indent, table.columns[self._name])),
            [name.isupper() and len(name) > 4 for name in self.names],
            *([not cell.strip() for cell in table.columns[c]] for c in self._codes),
            *(table.columns[c] for c in self._others if _LEVEL.fullmatch(words(table.headers[c]))),
        ]
        for rank in ranks:
            yield from levels.above_by_layout(rank, values)
        for cells in (table.columns[column] for column in self._texts):
            is_own = [tidy(cell) == name for cell, name in zip(cells, self.names, strict=True)]
            for rank in (cells, is_own):
                yield from levels.above_by_layout(rank, values, is_plain=False)

    def parents(self) -> Iterator[int]:
        """Rows that other rows name as the area in which they lie."""
        row_of = {name_key(name): row for row, name in reversed(list(enumerate(self.names)))}
        for column in self._texts:
            for key, rows in _grouped(list(map(name_key, self._table.columns[column]))).items():
                if (
                    key in row_of
                    and len(parts := [row for row in rows if row != row_of[str(key)]]) > 1
                ):
                    bits = self.numbers.fit_of(row_of[str(key)], parts)
                    if bits is not None and bits >= 3:
                        yield row_of[str(key)]

    def marked(self) -> tuple[set[int], set[int]]:
        """Rows that another column calls totals, and rows that it calls regions or the like."""
        labelled, ranked = set[int](), set[int]()
        for column in set(self._others).intersection(self._table.other_columns()):
            cells, header = self._table.columns[column], words(self._table.headers[column])
            totals = {cell for cell in set(cells) if is_total_label(cell, surely=True)}
            if re.fullmatch(r"(is )?(a )?((sub)?total|aggregate)( row| flag)?", header):
                is_flag = set(map(words, cells)) <= {*_YES, "", "0", "no", "n", "false"}
                totals |= {cell for cell in set(cells) if is_flag and words(cell) in _YES}
            areas = {
                cell
                for cell in set(cells)
                if (_SORT.search(header) and levels.is_area_level(cell))
                or is_total_label(cell.strip().rpartition(" ")[2], surely=True)
            }
            for found, labels in ((labelled, totals), (ranked, areas)):
                rows = [row for row, cell in enumerate(cells) if cell in labels]
                found.update(filter(self.may_be_total, rows if 2 * len(rows) <= len(cells) else ()))
        return labelled, ranked


def _has_digit(text: str) -> bool:
    return any(map(str.isdigit, text))


def _indent(cell: str) -> int:
    return len(cell) - len(cell.lstrip(" \u00a0.-"))


def _grouped(cells: Sequence[Hashable]) -> dict[Hashable, list[int]]:
    groups = defaultdict(list)
    for row, cell in enumerate(cells):
        groups[cell].append(row)
    return groups

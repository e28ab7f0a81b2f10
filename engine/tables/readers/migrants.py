"""The migrants table: who is to be placed, with whom, and under which rules."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NOWHERE
from engine.problem.text import NOTHING, name_key, nearest, term_key, unused, words
from engine.problem.wording import counted, listed, quoted
from engine.tables import size_limits
from engine.tables.inference.extras import drop_extras
from engine.tables.inference.mapping import Aliases
from engine.tables.inference.names import LEFT_OUT, UNKNOWN, Names, defined_names
from engine.tables.inference.numbers import holds_numbers, read_field
from engine.tables.inference.table import Table
from engine.tables.inference.totals import question_totals
from engine.tables.inference.vocabulary import HEAD_COUNTS
from engine.tables.readers.columns import read_lists, require_rows

_NO_CASE = NOTHING - {"na"}


@dataclass(frozen=True)
class People:
    table: Table
    migrants: Names
    cases: Names
    case_of: Ints
    size: Ints
    professions: Names
    profession_of: Ints
    probability: Floats
    """From the table's own column."""

    def named(self, migrants: Ints) -> str:
        return listed([self.migrants.names[migrant] for migrant in migrants])


def read_people(table: Table, aliases: Aliases) -> People:
    if "case" not in table.fields:
        table.require("migrant")
    drop_extras(table, ("migrant", "case", "profession"))
    require_rows(table, size_limits.PEOPLE)
    if "size" in table.fields:
        question_totals(table, table.name_columns()[0], table.fields["size"])
    _tell_of_bare_names(table)
    migrants = _migrants(table)
    cases, case_of = _cases(table, migrants)
    professions = Names("profession", table.place, [], aliases)
    probability = read_field(table, "probability", "chance")
    texts = table.texts("profession")
    # “None” is a profession only if somebody has a chance of work in it.
    practised = {text for text, p in zip(texts, probability > 0, strict=True) if p}
    void = {text for text in set(texts) - practised if name_key(text) in NOTHING}
    texts = ["" if text in void else text for text in texts]
    for text in dict.fromkeys(texts):
        professions.add(text)
    size_limits.require_within(
        table.place, len(professions), size_limits.PROFESSIONS, "professions"
    )
    return People(
        table,
        Names("migrant", table.place, migrants),
        Names("case", table.place, cases),
        case_of,
        _sizes(table),
        professions,
        np.maximum(professions.find_all(texts), -1),
        probability,
    )


def head_count_columns(table: Table) -> list[int]:
    return [
        column
        for column in table.other_columns()
        if HEAD_COUNTS.search(words(table.headers[column]))
        and not words(table.headers[column]).startswith("uses ")
        and holds_numbers(table.columns[column])
    ]


def _tell_of_bare_names(table: Table) -> None:
    """A heading inside the table looks just like a person who is not seeking work."""
    first, *rest = (
        cells for cells, letters in zip(table.columns, table.letters, strict=True) if letters
    )
    bare = [row for row in range(len(first)) if not any(column[row] for column in rest)]
    if 0 < len(bare) < len(first):
        table.findings.warning(
            table.place,
            f"read {listed([first[row] for row in bare])} ({table.numbered(bare)}) as people, "
            "though only a name is given. Delete any that is a heading or a note.",
        )


def _migrants(table: Table) -> list[str]:
    column = table.column("migrant")
    if column is not None and "case" in table.fields and "migrant" not in table.mapping.columns:
        # Beside a case number, a column of names that repeat is only a description.
        keys = set(map(name_key, table.columns[column])) - {""}
        if "name" in words(table.headers[column]) and len(keys) < len(table.rows):
            del table.fields["migrant"]
    if "migrant" in table.fields:
        return defined_names(table, "migrant")
    cases = table.texts("case")
    if "size" in table.fields or "" in cases or len(set(map(name_key, cases))) == len(cases):
        return defined_names(table, "case")
    members: dict[str, int] = {}
    migrants = []
    for case in cases:
        members[name_key(case)] = number = members.get(name_key(case), 0) + 1
        migrants.append(f"{case}-{number}")
    table.findings.warning(
        table.place,
        "there is no “migrant” column and cases repeat, so each row was read as one member of its "
        f"case, named like {quoted(migrants[0])}.",
    )
    return migrants


def _cases(table: Table, migrants: list[str]) -> tuple[list[str], Ints]:
    if "case" not in table.fields:
        return migrants, np.arange(len(migrants))
    texts = table.texts("case")
    keys = [name_key(text) for text in texts]
    alone = [row for row, key in enumerate(keys) if key in _NO_CASE and texts[row] != migrants[row]]
    taken = set(keys)
    for row in alone:
        clash = name_key(migrants[row]) in taken
        texts[row] = unused(migrants[row] + f" (row {table.rows[row]})" * clash, taken)
        keys[row] = name_key(texts[row])
        taken.add(keys[row])
    if alone:
        table.findings.warning(
            table.at(None, table.fields["case"][0]),
            f"no case is given in {table.numbered(alone)}, so each is placed alone. "
            "To keep a family together, give its case on every row.",
        )
    index: dict[str, int] = {}
    case_of = np.array([index.setdefault(key, len(index)) for key in keys])
    return [texts[row] for row in np.unique(case_of, return_index=True)[1]], case_of


def _sizes(table: Table) -> Ints:
    if "size" not in table.fields:
        _ask_about_head_counts(table)
        return np.ones(len(table.rows), np.int64)
    columns = table.fields["size"]
    sizes = read_field(table, "size", "count")
    table.refuse(
        columns[0],
        np.flatnonzero(sizes == 0).tolist(),
        "makes a size of 0. A row takes at least one place: correct it, or delete the row.",
    )
    blank = [row for row in np.flatnonzero(np.isnan(sizes)).tolist() if _is_blank(table, row)]
    if blank:
        table.findings.warning(
            table.at(None, columns[0]), f"took 1 as the size in {table.numbered(blank)}."
        )
    sizes = np.where(sizes >= 1, sizes, 1)
    size_limits.require_within(table.place, int(sizes.sum()), size_limits.PEOPLE, "people")
    return sizes.astype(np.int64)


def _is_blank(table: Table, row: int) -> bool:
    return all(name_key(table.columns[column][row]) in NOTHING for column in table.fields["size"])


def _ask_about_head_counts(table: Table) -> None:
    headers = listed([table.headers[column] for column in head_count_columns(table)])
    if headers and "size" not in table.mapping.columns:
        # Rows named by case alone are households, and counting each as one would overfill towns.
        tell = table.findings.warning if "migrant" in table.fields else table.findings.problem
        tell(
            table.place,
            f"there is no “size” column, so each row would take one place, yet {headers} may count "
            "people. Add a “size” column, or say in a mapping which columns add up to it.",
        )


def repeats_case_sizes(case_of: Ints, size: Ints | Floats) -> bool:
    """A list of individuals often gives the whole family's size on each of its rows."""
    members = np.bincount(case_of)[case_of]
    return bool(members.max(initial=0) > 1 and np.mean(size == members) >= 0.9)


def check_sizes_against_cases(people: People) -> None:
    table = people.table
    if "size" not in table.fields or not repeats_case_sizes(people.case_of, people.size):
        return
    column = table.fields["size"][0]
    if words(table.headers[column]) != "size" and "size" not in table.mapping.columns:
        asked = table.question(
            table.at(None, column),
            "this seems to repeat each case's size on all of its rows, which would count people "
            "several times. What does it say?",
            ("The whole case's size: a row is one person", {"columns": {"size": None}}),
            ("The places that each row takes", {"columns": {"size": table.label(column)}}),
        )
        raise InputError([asked])
    table.findings.warning(
        table.at(None, column),
        "each row takes this many places. If it is the size of the whole case, remove it.",
    )


def read_locks(people: People, localities: Names) -> Ints:
    table = people.table
    locked_to = np.full(len(people.cases), NOWHERE)
    column = table.column("locked_to")
    if column is None:
        return locked_to
    texts = table.texts("locked_to")
    found = localities.find_all(texts)
    unknown = np.flatnonzero(found == UNKNOWN).tolist()
    free = NOTHING | {"no", "false", "0"}
    localities.refuse(table, column, [row for row in unknown if name_key(texts[row]) not in free])
    if dropped := np.flatnonzero(found == LEFT_OUT).tolist():
        table.findings.warning(
            table.at(None, column),
            f"ignored the lock in {table.numbered(dropped)}, as the mapping leaves that name out.",
        )
    first: dict[int, int] = {}
    rows = np.flatnonzero(found >= 0).tolist()
    clashes = [r for r in rows if found[first.setdefault(people.case_of[r], r)] != found[r]]

    def clash(row: int) -> str:
        other = first[people.case_of[row]]
        return (
            f"differs from {quoted(texts[other])} in row {table.rows[other]}, yet both rows are "
            f"of case {quoted(people.cases.names[people.case_of[row]])}. Lock it to one locality."
        )

    table.refuse(column, clashes, clash)
    locked_to[people.case_of[rows]] = found[rows]
    return locked_to


def read_needs(people: People, offers: Sequence[Sequence[str]]) -> tuple[tuple[str, ...], ...]:
    table = people.table
    spelling = {term_key(offer): offer for offered in offers for offer in offered}
    offered = list(spelling.values())
    needs: list[dict[str, None]] = [{} for _ in people.cases.names]
    for case, wanted in zip(people.case_of, read_lists(table, "needs"), strict=True):
        for need in wanted:
            needs[case][spelling.setdefault(term_key(need), need)] = None
    unmet = list(spelling.values())[len(offered) :]
    for need in unmet[:20]:
        alike = nearest(need, offered, cutoff=0.6)
        table.findings.warning(
            table.at(None, table.fields["needs"][0]),
            f"no locality offers {quoted(need)}, so "
            f"{counted(sum(need in wanted for wanted in needs), 'case')} cannot be placed."
            + (f" Is {quoted(alike[0])} meant?" if alike else ""),
        )
    if unmet[20:]:
        table.findings.warning(table.place, f"no locality offers {listed(unmet[20:])} either.")
    return tuple(map(tuple, needs))

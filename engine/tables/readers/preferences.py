"""Where each case would like to go: ranks, long or wide, or a row of choices in order."""

import re

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.text import NOTHING, name_key, tidy, words
from engine.problem.wording import listed
from engine.tables import size_limits
from engine.tables.inference.extras import drop_extras
from engine.tables.inference.names import LEFT_OUT, UNKNOWN, Names, name_test
from engine.tables.inference.numbers import holds_numbers
from engine.tables.inference.table import Table
from engine.tables.inference.vocabulary import ordinal_in
from engine.tables.readers.migrants import People
from engine.tables.readers.pairs import Axis, look_up, naming_field, read_pairs

_CHOICE = re.compile(r"choice|pref|wish|option|rank|wunsch|wahl|choix|voeu|opcion|scelta")
_NO_CHOICE = NOTHING | {"no preference", "any", "anywhere", "no", "0"}
_TIES = r"\s*(?:[;=|\n]|\bor\b)\s*", r"\s*(?:[,/&]|\band\b)\s*"
_ORDER, _COMMAS = (r"\s*[>;|\n]\s*",), (r"\s*,\s*",)


def read_ranks(table: Table, people: People, localities: Names) -> Ints | None:
    """Case x locality, with 0 for no choice; None if nobody has one."""
    who = {"migrant": people.migrants, "case": people.cases}
    if choices := _choice_columns(table, localities):
        field, ranks = _from_choices(table, who, localities, choices)
    else:
        pairs = read_pairs(table, who, {"locality": localities})
        if pairs.is_long:
            pairs.refuse(pairs.values == 0, "is no rank. A first choice is 1; delete other rows.")
        field, ranks = pairs.field, np.where(pairs.values > 0, pairs.values, np.nan)
    if field == "migrant":
        ranks = _by_case(table, people, ranks)
    return None if np.isnan(ranks).all() else np.nan_to_num(ranks).astype(np.int64)


def _choice_columns(table: Table, localities: Names) -> dict[int, int | None]:
    """The columns that hold names of localities, each with its rank if the header gives one."""
    named = {c for field in ("migrant", "case") for c in table.fields.get(field, ())} or {0}
    columns = [column for column in range(len(table.headers)) if column not in named]
    if table.headers[0] in localities or (table.column("locality") == 0 and 0 in named):
        return {}
    if {"locality", "rank"} <= table.fields.keys() and table.mapping.columns.keys() & {
        "locality",
        "rank",
    }:
        return {}

    def holds_places(column: int) -> bool:
        cells = table.columns[column][:200]
        return any(
            part in localities
            for cell in cells
            for part in _split(cell, localities, _ORDER + _TIES)
        )

    def is_choice(column: int) -> bool:
        header = words(table.headers[column])
        if table.headers[column] in localities or re.search("reason|why|comment|note|date", header):
            return False
        return (
            bool(_CHOICE.search(header))
            or holds_places(column)
            or (len(header.split()) == 1 and not holds_numbers(table.columns[column]))
        )

    ranked: dict[int, int | None] = {
        c: rank for c in columns if (rank := ordinal_in(table.headers[c])) and is_choice(c)
    }
    if ranked:
        return ranked
    places = [c for c in columns if table.headers[c] not in localities and holds_places(c)]
    if {"locality", "rank"} <= table.fields.keys():
        if table.column("rank") not in places:
            return {}
    elif table.column("rank") not in (None, *places) and len(places) == 1:
        table.fields["locality"] = (places[0],)
        return {}
    wished = [c for c in places if _CHOICE.search(words(table.headers[c]))]
    if not wished and any(header in localities for header in table.headers):
        return {}
    return dict.fromkeys(wished or places)


def _from_choices(
    table: Table, who: Axis, localities: Names, choices: dict[int, int | None]
) -> tuple[str, Floats]:
    table.fields = {field: at for field, at in table.fields.items() if field in who}
    if not table.fields:
        table.fields["migrant"] = (0,)
    field = naming_field(table, who) or "migrant"
    drop_extras(table, [field], name_test(*who.values()))
    size_limits.require_within(
        table.place, len(who[field]) * len(localities), size_limits.PAIRS, "pairs of names"
    )
    owners = look_up(table, field, who[field], fill_down=len(choices) == 1)
    ranks = np.full((len(who[field]), len(localities)), np.nan)
    reached = np.zeros(len(ranks), np.int64)
    unknown: list[tuple[int, int, str]] = []
    repeated = []
    for row in np.flatnonzero(owners >= 0).tolist():
        owner = owners[row]
        for column, stated in choices.items():
            cell = table.columns[column][row]
            order = _ORDER if re.search(r"[>;|=\n]", cell) else _COMMAS
            for tied in [cell] if stated else _split(cell, localities, order):
                names = _split(tied, localities, _TIES)
                reached[owner] += bool(names)
                for name in names:
                    rank, locality = stated or reached[owner], localities.find(name)
                    if locality == UNKNOWN and not table.mapping.skip_unknown:
                        unknown.append((row, column, name))
                    elif locality not in (UNKNOWN, LEFT_OUT):
                        repeated += [row] * (not np.isnan(ranks[owner, locality]))
                        ranks[owner, locality] = np.fmin(ranks[owner, locality], rank)
    places = {name: f"{table.at(row, column)}: " for row, column, name in reversed(unknown)}
    localities.ask_about(table, dict(reversed(places.items())), ())
    if repeated:
        rows = table.numbered(sorted(set(repeated)))
        table.findings.warning(
            table.place, f"a locality is chosen again in {rows}; its best rank counts."
        )
    if None in choices.values() and reached.max() > 1:
        table.findings.warning(
            table.place, "no ranks are given, so choices count in the order listed."
        )
    table.announce_fields()
    if unused := [table.headers[c] for c in table.other_columns() if c not in choices]:
        table.findings.notice(table.place, f"skipped {listed(unused)}.")
    return field, ranks


def _split(text: str, localities: Names, separators: tuple[str, ...]) -> list[str]:
    """A name may hold a comma or an “and”, so only what is no name is split further."""
    if text in localities:
        return [text]
    if name_key(text) in _NO_CHOICE:
        return []
    if not separators:
        return [tidy(text)]
    parts = re.split(separators[0], " ".join(filter(None, text[:2000].split(" "))))
    return [name for part in parts for name in _split(part, localities, separators[1:])]


def _by_case(table: Table, people: People, ranks: Floats) -> Floats:
    best = np.full((len(people.cases), ranks.shape[1]), np.nan)
    np.fmin.at(best, people.case_of, ranks)
    differs = (np.nan_to_num(ranks) != np.nan_to_num(best)[people.case_of]).any(axis=1)
    cases = np.unique(people.case_of[differs & ~np.isnan(ranks).all(axis=1)])
    if len(cases):
        table.findings.warning(
            table.place,
            f"members of {listed([people.cases.names[case] for case in cases])} differ, so each "
            "locality has the best rank that any of them gives it.",
        )
    return best

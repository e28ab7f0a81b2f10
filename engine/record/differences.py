"""What differs between two versions of a case's details, value by value."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from engine.problem.wording import amount
from engine.record.details import Details, Member, probability_table
from engine.tables.readers.outcomes import Answer, answer_words


class Difference(NamedTuple):
    person: str
    """Empty for a fact of the whole case."""
    field: str
    before: str
    after: str


def differences(before: Details, after: Details, localities: Mapping[int, str]) -> list[Difference]:
    """People go by their ids. An empty value is the same as none. `localities` are names by id."""
    if before == after:
        return []
    found = list(_between("", _of_case(before, localities), _of_case(after, localities)))
    old, new = ({one["id"]: one for one in details["members"]} for details in (before, after))
    for person in old | new:
        pair = old.get(person), new.get(person)
        if pair[0] != pair[1]:
            values = [_of_member(member) for member in pair]
            if not (pair[0] and pair[1] and pair[0]["probability"] == pair[1]["probability"]):
                for member, told in zip(pair, values, strict=True):
                    told |= _chances(member, localities) if member else {}
            found += _between((new.get(person) or old[person])["name"], *values)
    return found


def outcome_differences(
    details: Details, before: Mapping[int, Answer], after: Mapping[int, Answer]
) -> list[Difference]:
    """The answers are by person's id."""
    names = {member["id"]: member["name"] for member in details["members"]}
    return [
        Difference(names.get(one, "A former member"), "outcome", *map(answer_words, answers))
        for one in {**before, **after}
        if (answers := (before.get(one), after.get(one)))[0] != answers[1]
    ]


def _between(person: str, old: dict[str, str], new: dict[str, str]) -> Iterator[Difference]:
    for field in old | new:
        if old.get(field, "") != new.get(field, ""):
            yield Difference(person, field, old.get(field, ""), new.get(field, ""))


def _of_case(details: Details, localities: Mapping[int, str]) -> dict[str, str]:
    barred = [localities[at] for at in details.get("not_allowed", ()) if at in localities]
    ranks = details.get("ranks", ())
    return {
        "case": details["name"],
        "needs": "; ".join(details["needs"]),
        "locked to": localities.get(details["locked_to"] or 0, ""),
        "not allowed in": "; ".join(barred),
        **{f"rank of {localities[at]}": str(rank) for at, rank in ranks if at in localities},
    }


def _of_member(member: Member | None) -> dict[str, str]:
    if member is None:
        return {}
    skills = member.get("skills", {}).items()
    return {
        "name": member["name"],
        "size": str(member["size"]),
        "profession": member["profession"],
        **{f"uses {name}": amount(use) for name, use in member["uses"].items() if use},
        # The entry for a person's own profession is unused.
        **{f"skill in {name}": repr(p) for name, p in skills if name != member["profession"]},
        **{f"column {header}": text for header, text in member["columns"].items()},
    }


def _chances(member: Member, localities: Mapping[int, str]) -> dict[str, str]:
    row = probability_table([member], np.array(list(localities)))[0].tolist()
    texts = ["" if np.isnan(chance) else repr(chance) for chance in row]
    if len(set(texts)) == 1:
        return {"probability": texts[0]}
    names = (f"probability in {name}" for name in localities.values())
    return dict(zip(names, texts, strict=True))

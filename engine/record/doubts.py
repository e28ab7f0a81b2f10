"""What a file of arrivals leaves out, where that would change the plan."""

from collections.abc import Collection, Iterator

from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION, Instance
from engine.problem.text import term_key, words
from engine.problem.wording import listed, quoted
from engine.record.snapshot import Snapshot


def doubts(snapshot: Snapshot, arrivals: Instance, fields: Collection[str]) -> list[str]:
    """What the planner must vouch for. `fields` are those that the file has a column for."""
    return [
        *_about_work(snapshot, arrivals),
        *_about_rules(snapshot.caseload.tables, arrivals, fields),
        *_about_aims(snapshot, arrivals),
    ]


def _about_work(snapshot: Snapshot, arrivals: Instance) -> Iterator[str]:
    tables = snapshot.caseload.tables
    held = {arrivals.professions[at] for at in set(arrivals.profession_of) - {NO_PROFESSION}}
    if snapshot.learned is not None:
        snapshot.learned.values(arrivals)
    elif tables.has_chances and not arrivals.has_chances:
        if held:
            raise InputError(
                "These arrivals have no chances of work. Add a “probability” column to the file, "
                "say below which column it is, or learn chances on the Learn page."
            )
        yield "Nobody in this file is seeking work"
    if tables.jobs is not None and tables.professions:
        if not held and (arrivals.has_chances or snapshot.learned is not None):
            yield "None of them has a profession, so none competes for a job"
        known = set(map(term_key, tables.professions))
        if unknown := sorted(name for name in held if term_key(name) not in known):
            yield f"There are no jobs for {listed(unknown)}"


def _about_rules(tables: Instance, arrivals: Instance, fields: Collection[str]) -> Iterator[str]:
    """Only of what the year's own cases have."""
    in_use = {
        "case": (len(tables.cases) < len(tables.migrants), "Each row is a case of its own"),
        "size": ((tables.size > 1).any(), "Each row is one person"),
        "needs": (any(tables.needs), "None of them has a need"),
    }
    lacking = {field: then for field, (used, then) in in_use.items() if used}
    for resource, column in zip(tables.resources, resource_columns(tables, arrivals), strict=True):
        if column is None:
            lacking[f"uses {resource}"] = f"None of them uses {quoted(resource)}"
    for field, then in lacking.items():
        if field not in fields:
            yield f"{then} (there is no column {quoted(field)})"
    headers = {words(header) for header, _ in arrivals.migrant_columns}
    for header in tables.rules.columns("migrants"):
        if words(header) not in headers:
            yield f"The rule on {quoted(header)} binds none of them (there is no such column)"
    if tables.allowed is not None and arrivals.allowed is None and not tables.allowed.all():
        yield "No locality is barred to any of them (there is no table “allowed”)"


def _about_aims(snapshot: Snapshot, arrivals: Instance) -> Iterator[str]:
    settings = snapshot.aims
    if settings.wishes is not None:
        if arrivals.preference_problems:
            raise InputError(arrivals.preference_problems)
        if arrivals.ranks is None:
            yield "None of them has a wish (there is no table “preferences”)"
    headers = {words(header) for header, _ in arrivals.migrant_columns} | {"profession"}
    for column in dict.fromkeys(filter(None, (settings.priority, settings.fair_by))):
        if words(column) not in headers:
            yield f"Their {quoted(column)}, which an aim goes by, is empty"


def resource_columns(first: Instance, second: Instance) -> list[int | None]:
    """For each further capacity of the first, its column in the second."""
    columns = {words(name): at for at, name in enumerate(second.resources)}
    return [columns.get(words(name)) for name in first.resources]

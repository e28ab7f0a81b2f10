"""`resettle record`."""

from __future__ import annotations

import json
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from datetime import date, datetime
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from engine.cli import options, year
from engine.cli.summary import result_fields
from engine.cli.terminal import INTERRUPTED, Bar, complain, say, stop_on_interrupt, warn
from engine.problem.errors import InputError
from engine.problem.settings import Settings
from engine.problem.wording import amount, counted, head_count, quoted

if TYPE_CHECKING:
    from engine.record import Event, Record

_MOST_EVENTS_TOLD = 20


def _day(flag: str, name: str, text: str, **more: Any) -> Callable[..., Any]:
    def day_of(_: Any, __: Any, moment: datetime | None) -> date | None:
        return moment.date() if moment else None

    kind = click.DateTime(["%Y-%m-%d"])
    return click.option(flag, name, type=kind, callback=day_of, metavar="DAY", help=text, **more)


def _moment(_: Any, __: Any, text: str | None) -> int | date | None:
    for read in (int, date.fromisoformat) if text is not None else ():
        with suppress(ValueError):
            return read(str(text))  # type: ignore[no-any-return]
    if text is not None:
        raise click.BadParameter("give an event's number, or a day such as 2026-03-31.")
    return None


_file = click.argument("file", type=options.PATH)
_by = click.option("--by", metavar="NAME", help="Who decides. Default: the system account.")
_one_case = click.option("--case", metavar="CASE", help="Only this case.")
_as_of = click.option(
    "--as-of", metavar="SEQ", callback=_moment, help="After this event, or at the end of a day."
)


def _signed(command: Callable[..., Any]) -> Callable[..., Any]:
    for option in (
        click.option("--key", metavar="KEY", help="A repeat with the same key does nothing more."),
        _by,
        click.option("--reason", metavar="TEXT", default="", help="Why."),
    ):
        command = option(command)
    return command


_anyway = click.option(
    "--anyway",
    is_flag=True,
    help="Record it as an exception if it breaks a rule or has an odd day.",
)


@click.group("record")
def command() -> None:
    """Keep an agency's cases and decisions in one file.

    A command that the rules or a case's status forbid exits 3, and changes nothing.
    """


def _opened(file: Path) -> Record:
    from engine.record import Record

    return Record(file)


def _report(record: Record, events: Sequence[Event]) -> None:
    for event in events[:_MOST_EVENTS_TOLD]:
        say(event.what)
    if len(events) > _MOST_EVENTS_TOLD:
        say(f"And {len(events) - _MOST_EVENTS_TOLD:,} more. The last: {events[-1].what}")
    if not events:
        say("Nothing new was recorded.")
    complain("Warning", record.warnings)


def _made(record: Record) -> None:
    cases = [case for case in record.cases() if case.status != "cancelled"]
    people = head_count(sum(case.people for case in cases))
    say(f"Made {record.path}, with {counted(len(cases), 'case')} ({people}).")
    complain("Warning", record.warnings)


@command.command("new")
@_file
@options.source
@_day("--from", "first_day", "The year's first day.", required=True)
@_day("--to", "last_day", "The year's last day.", required=True)
@click.option("--expect", type=float, metavar="N", help="People expected in the whole year.")
@year.like
@options.mapping
@_by
def new(
    file: Path,
    source: Path,
    first_day: date,
    last_day: date,
    expect: float | None,
    like: Path | None,
    mapping: Path | None,
    by: str | None,
) -> None:
    """Make FILE. INPUT's cases are open, and its capacities are the year's."""
    from engine.record import Record
    from engine.tables import read_instance
    from engine.tables.inference.mapping import mapping_entries

    if expect is not None and not 0 <= expect <= 10**9:
        raise InputError("Give --expect a number of people from 0 to 1,000,000,000.")
    loaded = read_instance(source, mapping, require_chances=False)
    warn(loaded.notices)
    record = Record.create(
        file,
        loaded.instance,
        first_day,
        last_day,
        expected=None if expect is None else round(expect),
        like=year.read_like(like, mapping, require_chances=loaded.instance.has_chances),
        mapping=mapping_entries(mapping),
        by=by,
    )
    _made(record)


@command.command("import")
@_file
@click.argument("project", type=options.PATH)
def import_project(file: Path, project: Path) -> None:
    """Make FILE from a saved project or a kept folder, which is left as it is."""
    from engine.record import Record

    _made(Record.from_project(file, project))


@command.command("add")
@_file
@click.argument("arrivals", type=options.PATH)
@_day("--on", "day", "The day of this batch. Default: today, within the year.")
@options.mapping
@click.option(
    "--answer",
    "answers",
    multiple=True,
    nargs=2,
    metavar="CASE ANSWER",
    help="What to do with a repeat that differs. Without it, the question is printed.",
)
@click.option("--ask-again", is_flag=True, help="Ask about versions that were ignored before.")
@click.option("--strict", is_flag=True, help="Add nothing if there is any warning.")
@_anyway
@_signed
def add(
    file: Path,
    arrivals: Path,
    mapping: Path | None,
    answers: Sequence[tuple[str, str]],
    strict: bool,
    **signed: Any,
) -> None:
    """Add the new cases in ARRIVALS, which may repeat known ones."""
    from engine.record import QuestionsError
    from engine.tables.findings import warnings_among

    def tell(notice: str) -> None:
        if strict and warnings_among([notice]):
            raise InputError(f"{notice} Nothing was added, because of --strict.")
        warn([notice])

    record = _opened(file)
    try:
        events = record.add(arrivals, mapping, answers=dict(answers), on_notice=tell, **signed)
    except QuestionsError as error:
        raise InputError(
            f"{one.doubt} Add --answer {quoted(one.about)} and one of: "
            + "; ".join(f"{quoted(answer)} ({meaning})" for answer, meaning in one.choices.items())
            + "."
            for one in error.questions
        ) from None
    _report(record, [event for event in events if event.case is not None])


@command.command("plan")
@_file
@options.model
@options.aims
@options.allow_unplaced
@options.without_chances
@click.option("--no-aims", is_flag=True, help="First drop the aims that are in force.")
@options.algorithm
@options.search
@options.as_json
@_signed
def plan(
    file: Path, no_aims: bool, as_json: bool, reason: str, by: str, key: str, **chosen: Any
) -> int:
    """Propose a locality for each open case. The model and aims stay in force."""
    from engine.cli.solve import show_progress

    record, given = _opened(file), options.given(chosen)
    kept = Settings(model=record.aims.model) if no_aims else record.aims
    given["allow_unplaced"] |= kept.allow_unplaced
    if "priority" in given:
        kept = replace(kept, priority_order=())
    settings = options.settings_from(kept.question() | given)
    with closing(Bar("Searching")) as bar, stop_on_interrupt() as stop:
        show = partial(show_progress, bar)
        result = record.plan(
            settings, on_progress=show, should_stop=stop, reason=reason, by=by, key=key
        )
    warn(result.notes if result else ())
    waiting = [case for case in record.cases() if case.status in ("open", "held")]
    if as_json:
        say(json.dumps((result_fields(result) if result else {}) | _cases_json(waiting)))
    else:
        say(_cases_text(waiting) if waiting else "No case is waiting.")
    complain("Warning", record.warnings)
    return INTERRUPTED if stop() else 0


def _action(name: str, text: str, to: str | None = None, *, needs_to: bool = False) -> None:
    def act(file: Path, cases: Sequence[str], **signed: Any) -> None:
        record = _opened(file)
        _report(record, getattr(record, name)(cases, **signed))

    decorators: list[Any] = [
        _file,
        click.argument("cases", nargs=-1, metavar="[CASE]..."),
        *([click.option("--to", metavar="LOCALITY", required=needs_to, help=to)] if to else []),
        *[_day("--reply-by", "reply_by", "When the reply is due.")] * (name == "offer"),
        _signed,
        _day("--on", "day", "When it happened. Default: today."),
        click.option("--seen", type=int, metavar="SEQ", help="Refuse if changed after this event."),
        _anyway,
    ]
    for decorator in reversed(decorators):
        act = decorator(act)
    command.command(name, help=text)(act)


_action("move", "Put open cases in a locality, which re-plans respect.", "Where.", needs_to=True)
_action("hold", "Keep open cases out of every plan.")
_action("release", "Lift a hold, or else a move or lock.", "Lift the bar of its refusal instead.")
_action("offer", "Offer cases, by default all that the plan places.", "Move them there first.")
_action("accept", "Record that offers were accepted.")
_action("decline", "Record that offers were declined.")
_action("confirm", "Confirm cases, by default all that the plan places.", "Move them there first.")
_action("arrive", "Record that confirmed cases have arrived.")
_action("transfer", "Move cases that are confirmed or have arrived.", "Where.", needs_to=True)
_action("cancel", "Take cases out of their year.")
_action("reopen", "Undo confirmations or cancellations.")
_action("note", "Add the --reason to the cases' stories as a note.")


@command.command("send")
@_file
@click.argument("columns", nargs=-1, metavar="[COLUMN]...")
@_signed
def send(file: Path, columns: Sequence[str], **signed: Any) -> None:
    """Choose which of your own columns go into the lists for localities."""
    record = _opened(file)
    _report(record, record.send_columns(columns, **signed))


@command.command("erase")
@_file
@click.argument("cases", nargs=-1, metavar="[CASE]...")
@click.option("--year", "year_name", metavar="NAME", help="Every case of this closed year.")
@_signed
def erase(file: Path, cases: Sequence[str], year_name: str | None, **signed: Any) -> None:
    """Remove identifiers, details and reasons for good. The places still count."""
    from engine.record.erasure import OF_BACKUPS

    if cases and year_name is not None:
        raise InputError("Give cases or --year, but not both.")
    record = _opened(file)
    if year_name is None:
        _report(record, record.erase(cases, **signed))
    else:
        _report(record, record.erase_year(year_name, **signed))
    say(OF_BACKUPS)


@command.command("outcomes")
@_file
@click.argument("table", type=options.PATH)
@click.option(
    "--outcome", required=True, metavar="COLUMN", help="Who found work: yes or no, or 0 to 1."
)
@click.option("--person", metavar="COLUMN", help="Whose outcome. Default: found by its cells.")
@click.option(
    "--due-after",
    type=click.IntRange(0),
    metavar="DAYS",
    help="Hold outcomes back until so long after arrival. It stays in force.",
)
@click.option("--anyway", is_flag=True, help="Record outcomes that are not due yet too.")
@_day("--on", "day", "The day of the file. Default: today.")
@options.mapping
@_signed
def outcomes(file: Path, table: Path, outcome: str, **given: Any) -> None:
    """Record who found work, from a TABLE with a row a person. It may repeat earlier ones."""
    from engine.tables.findings import notes_among, warnings_among

    record, notices = _opened(file), list[str]()
    events = record.outcomes(table, outcome, on_notice=notices.append, **given)
    warn(warnings_among(notices))
    for note in notes_among(notices):
        say(note)
    cases = sum(event.case is not None for event in events)
    say(
        f"Outcomes of {counted(cases, 'case')} were recorded."
        if cases
        else "Nothing new was recorded."
    )
    complain("Warning", record.warnings)


@command.command("evaluate")
@_file
@options.as_json
def evaluate(file: Path, as_json: bool) -> None:
    """Set the outcomes beside what was predicted on each day of placement."""
    found = _opened(file).evaluate()
    warn(found.drift)
    if as_json:
        say(json.dumps(vars(found)))
        return
    say(f"With an outcome:  {head_count(found.people)}")
    if found.people:
        interval = (
            f"{found.observed / found.people:.0%}; 95% interval {found.low:.0%} to {found.high:.0%}"
        )
        predicted = "nothing" if found.predicted is None else f"{found.predicted:,.1f}"
        say(f"In work:          {amount(round(found.observed, 1))} ({interval})")
        say(f"Predicted:        {predicted}")
    if found.without_prediction:
        say(f"Not compared:     {head_count(found.without_prediction)} placed without chances")


@command.command("cases")
@_file
@_as_of
@options.as_json
def list_cases(file: Path, as_of: int | date | None, as_json: bool) -> None:
    """List the cases of every year."""
    record = _opened(file)
    moment = record.seq if as_of is None else as_of
    cases = record.cases(moment)
    seq = {"seq": moment} if isinstance(moment, int) else {}
    say(json.dumps(_cases_json(cases) | seq) if as_json else _cases_text(cases))


def _cases_json(cases: Sequence[Any]) -> dict[str, Any]:
    return {"cases": [vars(case) for case in cases]}


def _cases_text(cases: Sequence[Any]) -> str:
    headers = ["case", "status", "locality", "people", "batch"]
    values = ([getattr(case, name) for name in headers] for case in cases)
    rows = [headers, *(["-" if value is None else str(value) for value in row] for row in values)]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)


@command.command("log")
@_file
@_one_case
@options.as_json
def log(file: Path, case: str | None, as_json: bool) -> None:
    """List every event, the earliest first."""
    events = _opened(file).log(case)
    if as_json:
        say(json.dumps({"events": [vars(event) for event in events]}, default=str))
    for event in () if as_json else events:
        reason = f" Reason: {event.reason}" if event.reason else ""
        say(f"{event.seq}  {event.at}  {event.by}  {event.what}{reason}")


@command.command("export")
@_file
@click.option("--batch", type=int, required=True, metavar="N", help="Its number.")
@click.option(
    "--out", type=options.PATH, required=True, metavar="PLAN", help=".csv, .xlsx or .zip."
)
def export(file: Path, batch: int, out: Path) -> None:
    """Write a batch as it was decided."""
    changes = _opened(file).export(batch, out)
    complain("Warning", [f"Since this batch was decided: {change}" for change in changes])
    say(f"Batch {batch}: {out}")


@command.command("audit")
@_file
@_one_case
@_as_of
@click.option("--out", type=options.PATH, required=True, metavar="FILE", help="An .xlsx file.")
def audit(file: Path, case: str | None, as_of: int | date | None, out: Path) -> None:
    """Write the cases, placements and log as a workbook for an auditor."""
    _opened(file).audit(out, case, as_of)
    say(f"Audit: {out}")


@command.command("check")
@_file
def check(file: Path) -> None:
    """Check that FILE is sound, and that replaying its events gives its tables."""
    record = _opened(file)
    record.check()
    say(f"{record.path} is sound, up to event {record.seq:,}.")
    complain("Warning", record.warnings)


@command.command("backup")
@_file
@click.argument("copy", type=options.PATH)
def backup(file: Path, copy: Path) -> None:
    """Write a copy of FILE, also while it is in use."""
    _opened(file).backup(copy)
    say(f"Backup: {copy}")


@command.command("restore")
@_file
@click.argument("copy", type=options.PATH, required=False)
@_by
def restore(file: Path, copy: Path | None, by: str | None) -> None:
    """Put COPY, or the most complete backup, in FILE's place. That file is kept too."""
    from engine.record import Record

    record = Record.restore(file, copy, by=by)
    _report(record, record.log()[-1:])

"""The record as programs use it. `resettle record` has a command for each method."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np

from engine.models import score
from engine.problem.errors import InputError, PlannerError, RulesError
from engine.problem.instance import Instance
from engine.problem.placement_rules import PlacementRules
from engine.problem.result import Progress, Result, ShouldStop
from engine.problem.settings import Settings
from engine.problem.wording import listed
from engine.project import Project
from engine.record import (
    arrivals,
    audit,
    backups,
    batches,
    columns,
    decisions,
    erasure,
    evaluation,
    folder,
    history,
    outcomes,
    outlook,
    plans,
    projects,
    years,
)
from engine.record.audit import Case
from engine.record.evaluation import Evaluation
from engine.record.history import Event
from engine.record.intake import read_arrivals
from engine.record.snapshot import Snapshot
from engine.record.store import Store, real_path
from engine.record.transaction import Command, Stamp, Transaction
from engine.support.files import write_atomically
from engine.tables.export.plans import kind_of
from engine.tables.findings import Note
from engine.tables.formats.sources import Source
from engine.tables.inference.mapping import MappingSource, mapping_entries
from engine.tables.readers.outcomes import days_in_header

Names: TypeAlias = str | Sequence[str]


class Signed(TypedDict, total=False):
    """The keyword arguments of every method that changes a record. See `Record`."""

    reason: str
    by: str | None
    key: str | None
    seen: int | None
    day: date | None
    anyway: bool


class Record:
    """An agency's cases and decisions over all its years, in one SQLite file.

    A method that changes the record returns its events once they are on disk. If it raises, nothing
    has changed: `RulesError` if the rules or a case's status forbid it, and else `InputError`. It
    takes one case's name or several, and these keyword arguments:

    - `reason`: why, in the officer's words.
    - `by`: who decides; the system account by default.
    - `key`: a command with the key of an earlier one does nothing, and returns no events.
    - `seen`: the `seq` on which the decision rests. A case changed since raises `ConflictError`.
    - `day`: when it happened; today by default.
    - `anyway`: record what would raise `DoubtError` as an exception.

    Parameters
    ----------
    path : str or Path
        A file made by `create` or `from_project`, or by the dashboard.

    Raises
    ------
    InputError
        If the file is missing, damaged, locked, older than it was, or from a newer release.
    """

    def __init__(self, path: str | Path) -> None:
        self._store = Store.open(path)
        self.path = real_path(path)

    @classmethod
    def create(
        cls,
        path: str | Path,
        instance: Instance,
        first_day: date,
        last_day: date,
        *,
        expected: int | None = None,
        like: Instance | None = None,
        mapping: Mapping[str, Any] | None = None,
        by: str | None = None,
    ) -> "Record":
        """Make a record whose cases are open, and whose capacities are the year's quotas.

        `expected` is the people in the whole year, and `like` an earlier caseload that later
        arrivals resemble. `mapping` is tried on later files. An existing file is never replaced.
        """

        def begin(tx: Transaction) -> None:
            years.load(tx, instance, mapping)
            years.begin(tx, first_day, last_day, expected=expected, guide=like)

        store = Store.in_memory()
        store.write(begin, Stamp(by=by, day=first_day))
        store.saved_as(path)
        return cls(path)

    @classmethod
    def from_project(cls, path: str | Path, project: Project | str | Path) -> "Record":
        """Make a record from a project that has a year, or from its workbook or kept folder."""
        if isinstance(project, Project):
            store = projects.record_of(project)
        else:
            _, store = projects.opened(projects.project_data(Path(project)))
        if not store.snapshot().year.begun:
            raise InputError(
                "This project has no year. Open it in the dashboard and begin one, or use "
                "“resettle record new”."
            )
        store.saved_as(path)
        return cls(path)

    @classmethod
    def restore(
        cls, path: str | Path, backup: str | Path | None = None, **signed: Unpack[Signed]
    ) -> "Record":
        """Put a backup, by default the most complete, in a record's place.

        The file that was there is kept among the backups.
        """
        folder.restore(path, backup, Stamp(**signed))
        return cls(path)

    @property
    def seq(self) -> int:
        """The number of the last event."""
        return self._store.snapshot().seq

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what puts the file at risk: its drive, or backups that failed."""
        return tuple(filter(None, [folder.location_warning(self.path), self._store.backup_problem]))

    # Arrivals and plans

    def add(
        self,
        source: Source,
        mapping: MappingSource = None,
        *,
        answers: Mapping[str, str] | None = None,
        ask_again: bool = False,
        on_notice: Callable[[str], None] | None = None,
        **signed: Unpack[Signed],
    ) -> list[Event]:
        """Add the new cases in a file or folder, which may repeat known ones.

        A repeat that differs raises `QuestionsError` until `answers` has its answer. With
        `ask_again`, so does one that was ignored before. `on_notice` gets each sentence on what was
        assumed in reading, before anything is added.
        """

        def prepare(snapshot: Snapshot) -> Command:
            people, read_as, notices = read_arrivals(snapshot, source, mapping)
            for notice in notices if on_notice else ():
                on_notice(notice)  # type: ignore[misc]
            return lambda tx: arrivals.add_arrivals(
                tx, people, answers, read_as, ask_again=ask_again
            )

        return self._prepared(prepare, Stamp(**signed))

    @property
    def aims(self) -> Settings:
        """The model and aims that are in force."""
        return self._store.snapshot().aims

    @property
    def rules(self) -> PlacementRules:
        """The rules that go by the agency's own columns."""
        return self._store.snapshot().rules

    def set_rules(self, rules: PlacementRules, **signed: Unpack[Signed]) -> list[Event]:
        """Put rules in force for the waiting cases and all later ones."""
        return self._write(partial(years.set_rules, rules=rules), Stamp(**signed))

    def plan(
        self,
        settings: Settings | None = None,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        should_stop: ShouldStop | None = None,
        **signed: Unpack[Signed],
    ) -> Result | None:
        """Propose a locality for each open case, around every move, hold and placement.

        The model and aims of `settings` stay in force. The result is for all of the year's cases;
        None if it has none, or if the `key` is known.
        """
        stamp, snapshot = Stamp(**signed), self._store.snapshot()
        settings = snapshot.aims if settings is None else settings
        if self._store.has_key(stamp) or not snapshot.caseload.has_cases:
            self._write(partial(years.set_aims, settings=settings), stamp)
            return None
        instance = snapshot.with_decisions(outlook.with_chances(snapshot, settings.model))
        if not instance.has_chances:  # So that chances count as soon as there are any.
            settings = replace(settings, without_chances=False)
        batch = outlook.plan_open_cases(
            snapshot, instance, settings, None, on_progress, should_stop
        )
        name = f"{settings.algorithm}{', stopped early' * batch.result.stopped}"
        plan = plans.saved(
            snapshot.caseload,
            name,
            replace(settings, model=batch.result.settings.model),
            batch.result.plan,
        )

        def propose(tx: Transaction) -> None:
            years.set_aims(tx, settings)
            plans.propose(tx, plan, snapshot.seq)

        self._write(propose, stamp)
        return batch.result

    # Decisions

    def move(self, cases: Names, to: str, **signed: Unpack[Signed]) -> list[Event]:
        """Put open cases in a locality, where every later plan keeps them."""
        return self._decide(partial(decisions.move, to=to), cases, signed)

    def hold(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Keep open cases out of every plan."""
        return self._decide(decisions.hold, cases, signed)

    def release(self, cases: Names, to: str | None = None, **signed: Unpack[Signed]) -> list[Event]:
        """Lift a hold, or else a move or lock. With `to`, allow a locality that declined again."""
        command = decisions.release if to is None else partial(decisions.lift_bar, to=to)
        return self._decide(command, cases, signed)

    def offer(
        self,
        cases: Names = (),
        to: str | None = None,
        reply_by: date | None = None,
        **signed: Unpack[Signed],
    ) -> list[Event]:
        """As `confirm`, but each locality has yet to accept. After `reply_by` it is overdue."""
        return self._place("offered", _listed(cases), to, Stamp(**signed), reply_by)

    def confirm(
        self, cases: Names = (), to: str | None = None, **signed: Unpack[Signed]
    ) -> list[Event]:
        """Make the next batch of open cases, by default of all that have a proposed locality.

        With `to`, they are moved there first.
        """
        return self._place("confirmed", _listed(cases), to, Stamp(**signed))

    def accept(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Record that offers were accepted, which confirms them."""
        return self._decide(decisions.accept, cases, signed)

    def decline(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Record that offers were declined. The cases are open, and not proposed there again."""
        return self._decide(decisions.decline, cases, signed)

    def arrive(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Record that confirmed cases have arrived."""
        return self._decide(decisions.arrive, cases, signed)

    def transfer(self, cases: Names, to: str, **signed: Unpack[Signed]) -> list[Event]:
        """Move cases that are confirmed or have arrived."""
        return self._decide(partial(decisions.transfer, to=to), cases, signed)

    def cancel(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Take cases out of their year, which frees their places."""
        return self._decide(decisions.cancel, cases, signed)

    def reopen(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Undo confirmations or cancellations."""
        return self._decide(decisions.reopen, cases, signed)

    def note(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Add the `reason` to the cases' stories as a note."""
        return self._decide(decisions.add_note, cases, signed)

    def send_columns(self, headers: Sequence[str], **signed: Unpack[Signed]) -> list[Event]:
        """Choose which of the agency's own columns go into the lists for localities."""
        return self._write(partial(columns.choose_sent, headers=headers), Stamp(**signed))

    def erase(self, cases: Names, **signed: Unpack[Signed]) -> list[Event]:
        """Remove identifiers, details and reasons from the file and its automatic backups."""
        return self._decide(erasure.erase_cases, cases, signed)

    def erase_year(self, year: str, **signed: Unpack[Signed]) -> list[Event]:
        """Erase every case of the closed year with this name."""
        return self._write(partial(erasure.erase_year, name=year), Stamp(**signed))

    def outcomes(
        self,
        source: Source,
        outcome: str,
        *,
        person: str | None = None,
        due_after: int | None = None,
        mapping: MappingSource = None,
        on_notice: Callable[[str], None] | None = None,
        **signed: Unpack[Signed],
    ) -> list[Event]:
        """Record who found work, from the column `outcome` of a table with a row a person.

        The column `person` is found by the record's own identifiers, unless it is given. An answer
        replaces the person's last, and an empty cell takes none away. Outcomes are held back until
        `due_after` days from arrival, unless `anyway`; that number stays in force. `on_notice` gets
        a sentence on each kind of row that was changed, passed over or not due.
        """
        meanings = (mapping_entries(mapping) or {}).get("names", {}).get("outcomes", {})

        def prepare(snapshot: Snapshot) -> Command:
            table = outcomes.read_for(snapshot, source, outcome, mapping, person)

            def record(tx: Transaction) -> None:
                outcomes.remember(tx, meanings, due_after)
                stated = outcomes.due_after(tx.now)
                days = days_in_header(table.outcome_column) if stated is None else stated
                holds_back = stated is not None and not tx.stamp.anyway
                matched = outcomes.record_file(tx, table, days, holds_back=holds_back)
                notices[:] = *table.notices, Note(matched.summary)
                notices.extend(matched.warnings(holds_back=holds_back))

            return record

        notices: list[str] = []
        events = self._prepared(prepare, Stamp(**signed))
        for notice in notices if on_notice else ():
            on_notice(notice)  # type: ignore[misc]
        return events

    # Reading

    def evaluate(self) -> Evaluation:
        """Set the outcomes beside the chances as they were on each day of placement."""
        return evaluation.evaluate(self._store.snapshot())

    def cases(self, as_of: int | date | None = None) -> list[Case]:
        """The cases of every year: now, after an event, or at the end of a day."""
        return audit.cases(audit.as_of(self._store, as_of))

    def log(self, case: str | None = None) -> list[Event]:
        """Every event, or one case's story, the earliest first."""
        snapshot = self._store.snapshot()
        events = self._store.events(snapshot, case=None if case is None else snapshot.case(case).id)
        return [history.readable(event, snapshot) for event in events]

    def export(self, batch: int, path: str | Path) -> list[str]:
        """Write a batch as it was decided, and return a sentence for each change to it since.

        The file is a workbook if it ends in .xlsx, a workbook for each locality if in .zip, and
        otherwise CSV.
        """
        snapshot = self._store.snapshot()
        kind = "zip" if Path(path).suffix.lower() == ".zip" else kind_of(path)
        self._write_file(path, batches.batch_file(snapshot, batch, kind))
        return batches.changes_since(snapshot, batch)

    def audit(
        self, path: str | Path, case: str | None = None, as_of: int | date | None = None
    ) -> None:
        """Write a workbook of the cases, people, placements and log, or of one case's."""
        snapshot = audit.as_of(self._store, as_of)
        row = None if case is None else snapshot.case(case)
        self._write_file(path, audit.audit_workbook(self._store, snapshot, row))

    def check(self) -> None:
        """Raise `InputError` unless the file is sound, and its events give its tables."""
        self._store.check()

    def backup(self, path: str | Path) -> None:
        """Write a copy of the record as a new file, also while others are using it."""
        self._store.snapshot()
        backups.write_new_file(self._store.database, real_path(path))

    def _write_file(self, path: str | Path, data: bytes) -> None:
        target = real_path(path)
        is_own = target.exists() and target.samefile(self.path)
        if is_own or target.parent == backups.folder_of(self.path):
            raise InputError(f"{path} is the record, or among its backups. Give another name.")
        write_atomically(path, data)

    def _decide(self, command: Callable[..., None], cases: Names, signed: Signed) -> list[Event]:
        return self._write(partial(command, names=_listed(cases)), Stamp(**signed))

    def _write(self, command: Command, stamp: Stamp) -> list[Event]:
        events, snapshot = self._store.write(command, stamp)
        return [history.readable(event, snapshot) for event in events]

    def _prepared(self, prepare: Callable[[Snapshot], Command], stamp: Stamp) -> list[Event]:
        """Slow work is done before the transaction, so that nobody else has to wait for it."""
        snapshot = self._store.snapshot()
        try:
            command = prepare(snapshot)
        except PlannerError:
            if self._store.has_key(stamp):
                return []
            raise
        return self._write(command, stamp)

    def _place(
        self,
        status: Literal["offered", "confirmed"],
        names: list[str],
        to: str | None,
        stamp: Stamp,
        reply_by: date | None = None,
    ) -> list[Event]:
        def move(tx: Transaction) -> None:
            if to is not None:
                proposed = plans.proposed_localities(tx.now)
                there, cases = tx.now.quota(to), decisions.chosen(tx, names, status, "open")
                if others := [c for c in cases if proposed[c.id] != there.locality]:
                    decisions.move(tx, list(map(tx.now.name, others)), to)

        def prepare(snapshot: Snapshot) -> Command:
            trial = self._store.trial(snapshot, stamp)
            if to is None and (row := snapshot.rows["settings"].get("proposal")):
                trial.unchanged(row)
            move(trial)
            frozen = _frozen(trial, names, status)

            def place(tx: Transaction) -> None:
                if stamp.seen is None:
                    tx.stamp = replace(stamp, seen=snapshot.seq)
                move(tx)
                batches.place(tx, frozen, status, reply_by)

            return place

        return self._prepared(prepare, stamp)


def _frozen(trial: Transaction, names: list[str], status: str) -> batches.Frozen:
    """These cases, or all, where the latest plan and the moves since put them."""
    snapshot = trial.now
    proposed = plans.proposed_localities(snapshot)
    cases = [case for case, there in proposed.items() if there is not None]
    if names:
        rows = decisions.chosen(trial, names, status, "open")
        if unplanned := [snapshot.name(case) for case in rows if proposed[case.id] is None]:
            raise RulesError(
                f"No locality is proposed for {listed(unplanned)}. Plan, or move, first."
            )
        cases = [case.id for case in rows]
    if not cases:
        raise RulesError(f"No open case has a proposed locality, so none was {status}. Plan first.")
    latest = plans.proposal(snapshot) or plans.SavedPlan(
        name="", settings=snapshot.aims, localities={}
    )
    caseload, settings = snapshot.caseload, latest.settings
    plan = plans.following_decisions(snapshot, replace(latest, localities=proposed).plan(caseload))
    instance = snapshot.with_decisions(outlook.with_chances(snapshot, settings.model))
    about = {"plan": latest.name or "By hand"}
    shown = batches.Shown(instance, plan, score(instance, plan, settings.model), settings, about)
    return batches.freeze(snapshot, shown, np.sort([caseload.case_at[c] for c in cases]).tolist())


def _listed(cases: Names) -> list[str]:
    return [cases] if isinstance(cases, str) else list(cases)

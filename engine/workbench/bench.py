"""One window's work: its state, its way back, and the search that is under way."""

import secrets
import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.problem.errors import InputError, RulesError
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.result import Result
from engine.problem.settings import Settings
from engine.record import history, plans, years
from engine.record.database import LockedRecordError, RecordFileError
from engine.record.plans import WhatIfs
from engine.record.snapshot import Snapshot
from engine.record.store import Written
from engine.record.transaction import Command, ConflictError, Stamp, Transaction
from engine.record.undo import undo
from engine.support.runs import Run, Runner
from engine.workbench import changes
from engine.workbench.aims import replanning
from engine.workbench.background import Background
from engine.workbench.following import following, is_same_problem, is_same_search, with_proposal
from engine.workbench.handle import RecordHandle
from engine.workbench.logbook import is_routine
from engine.workbench.memory import Memory
from engine.workbench.outcome import Outcome
from engine.workbench.state import State
from engine.workbench.watching import search

T = TypeVar("T")

UNDO_STEPS = 30
_GLANCE_SECONDS = 1.0
_MOST_NEWS = 3
_NO_STAMP = Stamp()


class _Step(NamedTuple):
    label: str
    before: State
    written: Written | None = None


class Workbench:
    """Any thread may read `state`, which is immutable. Decisions go to the record at once."""

    def __init__(
        self, runner: Runner, tables: Instance, title: str, invented: bool = False
    ) -> None:
        self.state = State.loaded(tables, title, RecordHandle(tables, invented=invented))
        self.run: Run[Outcome] | None = None
        """The search for the inputs as they are now; kept after it ends, for its problems."""
        self.memory = Memory()
        self.background = Background(runner)
        """Work on the tables, which is stopped when they are replaced."""
        self.trouble: RecordFileError | None = None
        """Why the record's file could not be read at the last look."""
        self.news: deque[str] = deque(maxlen=_MOST_NEWS)
        """Sentences that the page has yet to show, such as on what others have done."""
        self.own_changes = 0
        """It goes up whenever this window changes its tables, and not when others do."""
        self._unrelated = Background(runner)
        self._history: deque[_Step] = deque(maxlen=UNDO_STEPS)
        self._asked_run: Run[Outcome] | None = None
        self._token = secrets.token_hex(8)
        self._lock = threading.RLock()

    @property
    def tables(self) -> Instance:
        return self.state.tables

    @property
    def instance(self) -> Instance:
        return self.state.instance

    @property
    def title(self) -> str:
        return self.state.title

    @property
    def notices(self) -> tuple[str, ...]:
        return self.state.notices

    @property
    def searching(self) -> bool:
        run = self.run
        return run is not None and run.active

    # Other work

    def load(
        self,
        tables: Instance,
        title: str,
        notices: Iterable[str] = (),
        mapping: Mapping[str, Any] | None = None,
        *,
        invented: bool = False,
    ) -> None:
        """`mapping` is how the files were read, which is tried again on later arrivals."""
        state = State.loaded(tables, title, RecordHandle(tables, mapping, invented=invented))
        self.show("loading data", replace(state, notices=tuple(notices)))

    def show(self, label: str, state: State) -> None:
        """Turn to other work. A record in a file stays as it is."""
        with self._lock:
            self._change(label, state)
            self.trouble = None
            self.own_changes += 1
            if state.year is not None:
                self._follow_up()

    def forget_steps(self) -> None:
        """Leave nothing for Undo to go back to."""
        with self._lock:
            self._history.clear()

    # The record

    def decide(
        self,
        label: str,
        command: Command,
        shown: State | None = None,
        stamp: Stamp = _NO_STAMP,
        *,
        draft: Callable[[State], State] = lambda state: state,
        final: bool = False,
    ) -> None:
        """Record a command, and bring the plan up to date with it.

        It is refused if what it changes has changed since `shown` was drawn, and done only once
        for each drawing and `Stamp.key`. `draft` makes the change that goes with it in this window.
        After a `final` command there is no going back.
        """
        with self._lock:
            before, handle = self.state, self.state.record
            if shown is not None:
                if shown.record is not handle:
                    raise InputError("Other data has been loaded since, so nothing was recorded.")
                handle.opened(stamp.day)
                key = f"{self._token} {shown.seen} {label} {stamp.key} {stamp.reason}"
                stamp = replace(stamp, seen=max(shown.seen, handle.loaded_at), key=key)
            try:
                written = handle.opened().write(command, stamp)
            except (RulesError, RecordFileError):
                self.refresh()
                raise
            if written.events:
                self.own_changes += 1
                self._history.append(_Step(label, before, written))
                if final:
                    self._history.clear()
                self._follow(draft(before), written.snapshot, len(written.events))
                self._propose(replacing=True)

    def refresh(self) -> bool:
        """Take in what others have recorded. Returns whether the page must be drawn again."""
        with self._lock:
            state, store, trouble = self.state, self.state.record.store, self.trouble
            if store is None:
                return False
            try:
                snapshot, self.trouble = store.snapshot(_GLANCE_SECONDS), None
            except RecordFileError as error:
                # A long write by someone else is no fault, and the next look will find it ended.
                self.trouble = trouble if isinstance(error, LockedRecordError) else error
            else:
                if snapshot is not state.snapshot:
                    self._follow(state, snapshot)
            return self.state is not state or str(self.trouble) != str(trouble)

    @property
    def last_change(self) -> str | None:
        """What `undo` would take back."""
        with self._lock:
            return self._history[-1].label if self._history else None

    def undo(self) -> None:
        """What was recorded is taken back by further events, unless others have built on it."""
        with self._lock:
            if not self._history:
                return
            _, state, written = self._history[-1]
            store = state.record.store
            if store is not None and written is not None:
                taking_back = partial(undo, events=written.events, after=written.snapshot)
                try:
                    store.write(taking_back, Stamp(seen=written.snapshot.seq))
                except RulesError:
                    self._history.pop()
                    self.refresh()
                    raise
            if store is not None:
                state = following(state, store.snapshot())
            self._history.pop()
            self._become(state)
            self.trouble = None
            self.own_changes += 1
            if state.year is not None:
                self._propose(replacing=True)
                self._follow_up()

    # Planning

    def configure(self, **settings: Any) -> None:
        """Change settings. A search that is under way goes on, unless its question has changed."""
        with self._lock:
            before, label = self.state, "changing the objective"
            after = changes.with_settings(before, replace(before.settings, **settings))
            if after.question == before.question:
                self.state = after
            elif before.year is None:
                self._change(label, after)
                self._follow_up()
            else:
                aims = partial(years.set_aims, settings=after.settings)
                self.decide(label, aims, stamp=Stamp(seen=before.seen), draft=lambda _: after)

    def plan(self) -> None:
        """Search from nothing with the chosen algorithm."""
        with self._lock:
            self._change("the run", changes.plannable(self.state))
            self._start(replace(self.state.settings, move_cost=0.0), None, asked=True)

    def replan(self) -> None:
        """Improve the latest plan with `auto`, around the decisions."""
        with self._lock:
            self._change("re-planning", changes.plannable(self.state))
            self._start(*replanning(self.state), asked=True)

    def replan_unless_searching(self) -> None:
        """As a part of the change just made, which one Undo takes back."""
        with self._lock:
            if not self.searching:
                self._start(*replanning(self.state), asked=True)

    def stop(self) -> None:
        """End the search early, and keep its best plan so far."""
        if run := self.run:
            run.stop()

    def set_capacities(self, capacity: ArrayLike) -> None:
        self._what_if("changing capacity", capacity=capacity)

    def set_capacity(self, locality: int, places: int) -> None:
        with self._lock:
            self.set_capacities(_with_entry(self.instance.capacity, locality, places))

    def set_region_capacity(self, region: str, places: int) -> None:
        with self._lock:
            rules = self.instance.rules.with_region_capacities({region: places})
            self._what_if("changing capacity", rules=rules)

    def set_jobs(self, locality: int, profession: int, jobs: int) -> None:
        with self._lock:
            table = _with_entry(self.instance.jobs, (locality, profession), jobs)
            self._what_if("changing jobs", jobs=table)

    def reset(self) -> None:
        """Capacities and jobs as in the tables; decisions stay."""
        tables = self.tables
        self._what_if("the reset", capacity=tables.capacity, jobs=tables.jobs, rules=tables.rules)

    def adopt(self, outcome: Outcome) -> None:
        """Make this the plan, with its capacities, jobs and aims, but under today's decisions."""
        with self._lock:
            self.refresh()
            before = state = self.state
            changes.require_same_names(state, outcome)
            outdated, written = outcome.outdated, None
            if state.snapshot is not None and state.year is not None:
                made_at = outcome.snapshot.seq if outcome.snapshot else 0
                outdated |= made_at < state.snapshot.outdated_at
                if outcome.question != state.question:
                    aims = partial(years.set_aims, settings=outcome.settings)
                    written = state.record.opened().write(aims, Stamp(seen=state.seen))
                    state = following(state, written.snapshot)
            self._become(changes.adopted(state, outcome, outdated=outdated))
            self._history.append(_Step("adopting a plan", before, written))
            self._propose(replacing=True)
            if self.state.current is None:
                self._start(*replanning(self.state), asked=True)

    def set_baseline(self, outcome: Outcome) -> None:
        with self._lock:
            self._history.append(_Step("setting the baseline", self.state))
            self.state = replace(self.state, baseline=outcome)

    # Background work

    def submit(self, work: Callable[[Run[T]], T]) -> Run[T]:
        """Work that has nothing to do with the tables, and goes on when they change."""
        return self._unrelated.submit(work)

    def stop_runs(self) -> None:
        self.background.stop()
        self._unrelated.stop()

    def _change(self, label: str, state: State) -> None:
        """Make a change of this window's own, after which any search under way is useless."""
        # Nudges of a slider in quick succession are one step.
        if not (self.last_change == label and self.searching and self.state.current is None):
            self._history.append(_Step(label, self.state))
        self._become(state)

    def _what_if(self, label: str, **fields: Any) -> None:
        with self._lock:
            state, instance = self.state, replace(self.instance, **fields)
            what_ifs = WhatIfs.of(
                state.caseload, instance.capacity, instance.jobs, instance.rules.region_capacities
            )
            self._change(label, replace(state, instance=instance, what_ifs=what_ifs))
            state = self.state = with_proposal(self.state)
            if state.year is not None and state.current is not None:
                return
            if state.baseline is not None and state.baseline.answers(instance, state.settings):
                self.state = replace(state, outcome=state.own(state.baseline))
            else:
                self._start(*replanning(state))

    def _become(self, state: State) -> None:
        self.stop()
        if state.tables is not self.tables:
            self.background.stop()
        self.state, self.run = state, None

    def _follow(self, state: State, snapshot: Snapshot, own_events: int = 0) -> None:
        """`state` is the present one, with any change that goes with the last, own, events."""
        before, store = self.state, state.record.opened()
        events = store.events(snapshot, after=max(before.seen, state.record.loaded_at))
        others = events[: len(events) - own_events]
        told = history.entries([event for event in others if not is_routine(event)])
        self.news += (
            f"{history.entry_sentence(e, snapshot)} By {e[0].by}." for e in told[-_MOST_NEWS:]
        )
        if any(event.kind in ("erased", "restored") for event in events):
            self._history.clear()
            self.memory.forget_all()
            state = replace(state, baseline=None, scenarios=(), notices=())

        after = following(state, snapshot)
        if after.outcome and any(event.kind == "undone" for event in others):
            # This window's plan still has what was taken back.
            after = replace(after, outcome=replace(after.outcome, outdated=True))
        if any(event.kind in ("proposed", "undone") for event in others) and not self._is_asked:
            after = with_proposal(after)
        is_unmoved = is_same_problem(before, after) and is_same_search(before, after)
        if self.searching and is_unmoved and (self._is_asked or after.current is None):
            self.state = after
        elif is_unmoved and after.current is None:
            self.state = after  # It would only fail again, and its problems stay on the page.
        else:
            self._become(after)
            self._follow_up()

    @property
    def _is_asked(self) -> bool:
        """Whether the search under way was asked for, and did not just follow from a change."""
        return self.searching and self.run is self._asked_run

    def _follow_up(self) -> None:
        if self.state.current is None:
            self.state = with_proposal(self.state)
        state = self.state
        if state.current is None and (state.year is not None or state.outcome is not None):
            self._start(*replanning(state))

    def _propose(self, *, replacing: bool) -> None:
        """Make this window's plan the record's, so that all windows and scripts go by one.

        Unless it is `replacing`, a plan that another window has just made for the same inputs wins.
        """
        state, current = self.state, self.state.current
        if state.snapshot is None or state.year is None or current is None or state.what_ifs:
            return
        plan = current.saved
        proposed = plans.proposed_localities(state.snapshot).items()
        is_known = all(plan.localities[case] == there for case, there in proposed)
        if not len(state.open_cases) or (is_known and plans.standing_proposal(state.snapshot)):
            return

        def propose(tx: Transaction) -> None:
            row = tx.now.rows["settings"].get("proposal")
            is_overtaken = row and row.seq > state.seen and plans.standing_proposal(tx.now)
            if replacing or not is_overtaken:
                plans.propose(tx, plan, state.seen)

        # A plan can be made again, so this is no loss, and the next decision reports the cause.
        with suppress(RecordFileError, ConflictError):
            written = state.record.opened().write(propose, Stamp(seen=state.seen))
            self._follow(state, written.snapshot, len(written.events))

    def _start(
        self,
        settings: Settings,
        start: Plan | None,
        earlier: Result | None = None,
        *,
        asked: bool = False,
    ) -> None:
        state = self.state
        if state.unplannable:
            return

        def work(run: Run[Outcome]) -> Outcome:
            outcome = search(run, state, settings, start, earlier)
            with self._lock:
                if self.run is run:
                    self.state = changes.answered(self.state, outcome, afresh=start is None)
                    self._propose(replacing=asked)
            return outcome

        self.run = self.background.submit(work, urgent=True)
        self._asked_run = self.run if asked else None


def _with_entry(table: Any, index: int | tuple[int, int], value: int) -> np.ndarray:
    changed = np.array(table)
    changed[index] = value
    return changed

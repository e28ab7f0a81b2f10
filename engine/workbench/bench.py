"""One planner's work: the state, its history, and the search that is under way."""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from engine.invented.samples import MID_YEAR, SAMPLES, load_sample
from engine.learning import ChanceModel
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.plan import Plan
from engine.problem.result import Result
from engine.problem.settings import Settings
from engine.project import Override, Project
from engine.support.runs import Run, Runner
from engine.workbench import changes, overrides
from engine.workbench.aims import replanning
from engine.workbench.background import Background
from engine.workbench.inputs import within_year
from engine.workbench.memory import Memory
from engine.workbench.outcome import Outcome
from engine.workbench.state import State, from_project
from engine.workbench.watching import search
from engine.workbench.year import storing
from engine.workbench.year.sample import mid_year_state

T = TypeVar("T")
UNDO_STEPS = 30


class Workbench:
    """Any thread may read `state`, which is immutable. A change can be undone unless recorded."""

    def __init__(self, runner: Runner, tables: Instance, title: str) -> None:
        self.state = State(title=title, tables=tables, instance=tables)
        self.run: Run[Outcome] | None = None
        """The search for the inputs as they are now; kept after it ends, for its problems."""
        self.memory = Memory()
        self.background = Background(runner)
        """Work on the tables, which is stopped when they are replaced."""
        self._unrelated = Background(runner)
        self._history: deque[tuple[str, State]] = deque(maxlen=UNDO_STEPS)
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

    # Data

    def load(
        self,
        tables: Instance,
        title: str,
        notices: Iterable[str] = (),
        mapping: Mapping[str, Any] | None = None,
    ) -> None:
        """`mapping` is how the files were read, which is tried again on later arrivals."""
        state = State(title=title, tables=tables, instance=tables, notices=tuple(notices))
        self._change("loading data", lambda _: replace(state, mapping=mapping or None))

    def load_sample(self, key: str) -> None:
        if key == MID_YEAR:
            self.apply("loading data", lambda _: mid_year_state(date.today()))
        else:
            self.load(load_sample(key), SAMPLES[key].title)

    def revise(self, tables: Instance, notices: Iterable[str] = ()) -> None:
        told = tuple(notices)
        self.apply("editing the tables", lambda s: replace(changes.edited(s, tables), notices=told))

    def open_project(self, project: Project, title: str) -> None:
        state = from_project(project, title)
        self._change("opening a project", lambda _: state)

    def use_chances(self, learned: ChanceModel | None) -> None:
        """Give this caseload and all later batches learned chances; with None, their own."""
        self.apply("changing the chances", lambda state: changes.with_learned(state, learned))

    # Changes of any kind

    def apply(self, label: str, change: Callable[[State], State]) -> None:
        """Make a change that can be undone, and bring the plan up to date with it."""
        with self._lock:
            self._change(label, lambda state: self._stored(change(state)))
            self._follow_up()

    def record(self, change: Callable[[State], State]) -> None:
        """Make a change for good. If the work is kept, it takes effect only once it is on disk."""
        with self._lock:
            state = change(self.state)
            if state.kept is self.state.kept:
                state = storing.saved(state)
            self._history.clear()
            self._become(state)
            self._follow_up()

    def keep(self, home: Path, anew: bool = False) -> None:
        """From now on, keep the work in a folder under `home`; `anew`, in a further one."""
        self.record(lambda s: storing.kept_in(replace(s, kept=None) if anew else s, home))

    def save(self) -> None:
        """If the work is kept, save it as it stands. Undo can still go back past this."""
        with self._lock:
            self.state = self._saved(self.state)

    # Planning

    def configure(self, **settings: Any) -> None:
        """Change settings. A search that is under way goes on, unless its question has changed."""
        with self._lock:
            before = self.state
            after = changes.with_settings(before, replace(before.settings, **settings))
            if after.question == before.question:
                self.state = after
                return
            self._change("changing the objective", lambda _: after)
            self._follow_up()

    def plan(self) -> None:
        """Search from nothing with the chosen algorithm."""
        with self._lock:
            self._change("the run", changes.plannable)
            self._start(replace(self.state.settings, move_cost=0.0), None)

    def replan(self) -> None:
        """Improve the latest plan with `auto`, around the locks."""
        with self._lock:
            self._change("re-planning", changes.plannable)
            self._start_replan()

    def stop(self) -> None:
        """End the search early, and keep its best plan so far."""
        if run := self.run:
            run.stop()

    def set_capacities(self, capacity: ArrayLike) -> None:
        self._what_if("changing capacity", capacity=capacity)

    def set_capacity(self, locality: int, places: int) -> None:
        with self._lock:
            self.set_capacities(_with_entry(self.instance.capacity, locality, places))

    def set_jobs(self, locality: int, profession: int, jobs: int) -> None:
        with self._lock:
            table = _with_entry(self.instance.jobs, (locality, profession), jobs)
            self._what_if("changing jobs", jobs=table)

    def reset(self) -> None:
        """Capacities and jobs as in the tables; locks stay."""
        self._what_if("the reset", capacity=self.tables.capacity, jobs=self.tables.jobs)

    # Deciding

    def move(self, override: Override, swap_with: int | None = None) -> None:
        self._change("the move", lambda state: overrides.moved(state, override, swap_with))

    def lock_and_replan(self, case: int, locality: int, reason: str = "") -> None:
        with self._lock:
            self._change("the lock", lambda state: overrides.locked(state, case, locality, reason))
            self._start_replan()

    def unlock(self, case: int) -> None:
        self._change("unlocking", lambda state: overrides.unlocked(state, case))

    def adopt(self, outcome: Outcome) -> None:
        """Make this the plan, and go back to the capacities, jobs and locks that it had."""
        with self._lock:
            self._change("adopting a plan", lambda state: changes.adopted(state, outcome))
            if self.state.year is not None:
                self._follow_up()

    def keep_scenario(self, name: str) -> None:
        name, current = name.strip(), self.state.current
        if current is None:
            raise InputError("Make a plan for the present inputs before keeping it as a scenario.")
        if not name or any(scenario.name == name for scenario in self.state.scenarios):
            raise InputError("Give the scenario a name that no other scenario has.")
        self._file(
            "keeping a scenario", scenarios=(*self.state.scenarios, replace(current, name=name))
        )

    def drop_scenario(self, scenario: Outcome) -> None:
        others = tuple(other for other in self.state.scenarios if other is not scenario)
        self._file("deleting a scenario", scenarios=others)

    def set_baseline(self, outcome: Outcome) -> None:
        self._file("setting the baseline", baseline=outcome)

    @property
    def last_change(self) -> str | None:
        """What `undo` would take back."""
        with self._lock:
            return self._history[-1][0] if self._history else None

    def undo(self) -> None:
        with self._lock:
            if self._history:
                state = self._stored(self._history[-1][1])
                self._history.pop()
                self._become(state)

    # Background work

    def submit(self, work: Callable[[Run[T]], T]) -> Run[T]:
        """Work that has nothing to do with the tables, and goes on when they change."""
        return self._unrelated.submit(work)

    def stop_runs(self) -> None:
        self.background.stop()
        self._unrelated.stop()

    def _change(self, label: str, change: Callable[[State], State]) -> None:
        """Apply a change that makes the answer of any search under way useless."""
        with self._lock:
            state = change(self.state)
            # Nudges of a slider in quick succession are one step.
            if not (self.last_change == label and self.searching and self.state.current is None):
                self._history.append((label, self.state))
            self._become(state)

    def _stored(self, state: State) -> State:
        """A kept year's cases change only once that is on disk, or one who waits could be lost."""
        if state.kept is not self.state.kept or state.year is self.state.year:
            return state
        return self._saved(state)

    def _saved(self, state: State) -> State:
        if state.kept is None:
            return state
        kept, state = state.kept, storing.saved(state)

        def following(earlier: State) -> State:
            return replace(earlier, kept=state.kept) if earlier.kept is kept else earlier

        # What Undo goes back to must follow from this save too.
        self._history = deque(((name, following(s)) for name, s in self._history), UNDO_STEPS)
        self.state = following(self.state)
        return state

    def _file(self, label: str, **fields: Any) -> None:
        """Apply a change that no search depends on."""
        with self._lock:
            self._history.append((label, self.state))
            self.state = replace(self.state, **fields)

    def _what_if(self, label: str, **fields: Any) -> None:
        with self._lock:
            instance = within_year(replace(self.instance, **fields), self.state.year)
            self._change(label, lambda state: replace(state, instance=instance))
            baseline = self.state.baseline
            if (
                baseline is not None
                and baseline.answers(instance, self.state.settings)
                and baseline.overrides == self.state.overrides
            ):
                self.state = replace(self.state, outcome=baseline)
            else:
                self._start_replan()

    def _become(self, state: State) -> None:
        self.stop()
        if state.tables is not self.tables:
            self.background.stop()
        self.state, self.run = state, None

    def _follow_up(self) -> None:
        state = self.state
        wanted = state.outcome is not None if state.year is None else state.current is None
        if wanted:
            self._start_replan()

    def _start_replan(self) -> None:
        self._start(*replanning(self.state))

    def _start(self, settings: Settings, start: Plan | None, earlier: Result | None = None) -> None:
        state = self.state
        if state.unplannable:
            return

        def work(run: Run[Outcome]) -> Outcome:
            outcome = search(
                run, state.instance, settings, state.overrides, start, state.outlook, earlier
            )
            with self._lock:
                if self.run is run:
                    self.state = changes.answered(self.state, outcome, afresh=start is None)
            return outcome

        self.run = self.background.submit(work, urgent=True)


def _with_entry(table: Any, index: int | tuple[int, int], value: int) -> np.ndarray:
    changed = np.array(table)
    changed[index] = value
    return changed

"""Learning from an uploaded history in the background, and the questions that it may raise."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeAlias

from engine.learning import ChanceModel
from engine.learning.caseload import column_named, columns_of
from engine.learning.cohort import SameLocalityError
from engine.learning.screening import field_named
from engine.problem.instance import Instance
from engine.record.outlook import people_to_come
from engine.support.runs import Run
from engine.tables.inference.history_dates import DayOrMonthError
from engine.tables.readers.history import Headers, OutcomeWordsError, history_headers, read_history
from engine.workbench.background import Background
from engine.workbench.state import State

if TYPE_CHECKING:
    from engine.learning.learner import Learning

Answer: TypeAlias = "Learning | DayOrMonthError | OutcomeWordsError | SameLocalityError"


@dataclass(frozen=True)
class Choices:
    """Which column is which."""

    outcome: str
    locality: str
    date: str | None = None
    case: str | None = None
    leave_out: tuple[str, ...] = ()


@dataclass(eq=False)
class HistoryUpload:
    """The history stays here, in memory. Only the model that is learned goes into a project."""

    files: dict[str, bytes]
    headers: Headers = field(init=False)
    day_first: bool | None = None
    same: dict[str, str] = field(default_factory=dict)
    """Localities of the history, each with the name that it stands for."""
    meanings: dict[str, str] = field(default_factory=dict)
    """The history's own words for outcomes, each with what it means."""
    keep: tuple[str, ...] = ()
    run: "Run[Answer] | None" = None
    notices: tuple[str, ...] = ()
    """Of the reading."""
    _asked: object = None
    _doubts: tuple[object, tuple[str, ...]] = None, ()

    def __post_init__(self) -> None:
        self.headers = history_headers(self.files)

    def shared_with(self, instance: Instance) -> list[str]:
        """The headers that the caseload has too."""
        columns = columns_of(instance)
        return [
            header
            for header in self.headers.names
            if any(column_named(columns, name) for name in (header, field_named(header)))
        ]

    def run_for(self, instance: Instance, choices: Choices) -> "Run[Answer] | None":
        """None if these choices have not been tried for such a caseload."""
        return self.run if self._asked == self._question(instance, choices) else None

    def start(self, background: Background, instance: Instance, choices: Choices) -> None:
        day_first, keep = self.day_first, self.keep
        names = {"localities": dict(self.same), "outcomes": dict(self.meanings)}

        def work(run: "Run[Answer]") -> Answer:
            from engine.learning.learner import learn  # scikit-learn is slow to import.

            try:
                history = read_history(
                    self.files,
                    choices.outcome,
                    date=choices.date,
                    locality=choices.locality,
                    case=choices.case,
                    day_first=day_first,
                    mapping={"names": names},
                )
                self.notices = history.notices
                return learn(
                    history,
                    instance,
                    leave_out=choices.leave_out,
                    keep=keep,
                    on_progress=lambda done, phase: run.report((done, phase)),
                    should_stop=run.should_stop,
                )
            except (DayOrMonthError, OutcomeWordsError, SameLocalityError) as question:
                return question.with_traceback(None)

        self.stop()
        self._asked, self.run = self._question(instance, choices), background.submit(work)

    def stop(self) -> None:
        if self.run is not None:
            self.run.stop()

    def doubts(self, learned: ChanceModel, state: State) -> tuple[str, ...]:
        """What the model does not know of this caseload, and where its jobs are too few."""
        tables, to_come = state.tables, people_to_come(state.snapshot) if state.snapshot else 0
        inputs = learned, tables.fingerprint, state.model, to_come
        if self._doubts[0] != inputs:
            self._doubts = inputs, learned.apply(tables, state.model, to_come=to_come).notices
        return self._doubts[1]

    def _question(self, instance: Instance, choices: Choices) -> object:
        # Of a caseload, learning takes only its localities and which columns it fills.
        filled = [name for name, texts in columns_of(instance).items() if any(texts)]
        answers = self.day_first, dict(self.same), dict(self.meanings), self.keep
        return choices, answers, instance.localities, filled

"""Learning from an uploaded history in the background, and the questions that it may raise."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from engine.learning import ChanceModel
from engine.learning.caseload import TIED, Columns, column_named, columns_of
from engine.learning.cohort import IfUnfinished, SameLocalityError, cohort_of
from engine.learning.screening import sensitive_kind, shared_columns, unfit
from engine.learning.unfinished import UnfinishedOutcomesError
from engine.problem.instance import Instance
from engine.problem.text import NOTHING, name_key, natural_order, tidy, words
from engine.record import outcomes, training, years
from engine.record.outlook import people_to_come
from engine.record.transaction import Transaction
from engine.support.runs import Run
from engine.tables.inference.history_columns import Headers
from engine.tables.inference.history_dates import DayOrMonthError
from engine.tables.inference.mapping import read_mapping
from engine.tables.readers.history import History, OutcomeWordsError, history_headers, read_history
from engine.workbench.background import Background
from engine.workbench.bench import Workbench
from engine.workbench.state import State

if TYPE_CHECKING:
    from engine.learning.learner import Learning

Question: TypeAlias = (
    DayOrMonthError | OutcomeWordsError | SameLocalityError | UnfinishedOutcomesError
)
_MOST_NAMES = 60


@dataclass(frozen=True)
class Choices:
    """Which column is which."""

    outcome: str
    locality: str
    date: str | None = None
    case: str | None = None
    leave_out: tuple[str, ...] = ()

    @property
    def roles(self) -> set[str | None]:
        return {self.outcome, self.locality, self.date, self.case}


class Learned(NamedTuple):
    learning: "Learning"
    history: History
    """As far as it is needed to learn again."""
    notices: tuple[str, ...]
    """Of the reading."""


def columns_on_offer(columns: Columns) -> dict[str, str | None]:
    """Those that could count, each with its sensitive kind if it has one."""
    return {
        name: sensitive_kind(name, texts)
        for name, texts in columns.items()
        if len(set(texts)) > 1 and not unfit(name, texts)
    }


@dataclass(eq=False)
class HistoryUpload:
    """The file stays here, in memory. `mapping` holds the answers that were given on Data."""

    files: dict[str, bytes]
    headers: Headers
    mapping: Mapping[str, Any] = field(default_factory=dict)
    day_first: bool | None = None
    same: dict[str, str] = field(default_factory=dict)
    """Localities of the history, each with the name that it stands for."""
    matched: dict[str, str] = field(default_factory=dict)
    """Headers of the history, each with the caseload's column that it stands for."""
    meanings: dict[str, str] = field(default_factory=dict)
    """The history's own words for outcomes, each with what it means."""
    keep: tuple[str, ...] = ()
    if_unfinished: IfUnfinished = "ask"
    run: "Run[Learned | Question] | None" = None
    _asked: object = None
    _doubts: tuple[object, tuple[str, ...]] = None, ()
    _offered: tuple[object, dict[str, str | None], list[str]] | None = None

    @classmethod
    def of(cls, files: dict[str, bytes], state: State) -> "HistoryUpload":
        mapping = outcomes.with_known_words(state.snapshot, state.mapping)
        return cls(files, history_headers(files, mapping, state.tables.localities), mapping)

    def on_offer(self, instance: Instance, choices: Choices) -> dict[str, str | None]:
        """As `columns_on_offer`, of the columns that the caseload has too, under its names."""
        return self._sorted(instance, choices)[0]

    def unmatched_columns(
        self, instance: Instance, choices: Choices
    ) -> tuple[list[str], list[str]]:
        """Those of the history and of the caseload that have no match but by the planner's word."""
        offered, lacking = self._sorted(instance, choices)
        own = columns_on_offer({k: v for k, v in columns_of(instance).items() if k != TIED})
        free = [name for name in own if name not in offered or name in self.matched.values()]
        return [h for h in self.headers.names if h in lacking or h in self.matched], free

    def _sorted(
        self, instance: Instance, choices: Choices
    ) -> tuple[dict[str, str | None], list[str]]:
        inputs = choices.roles, dict(self.matched), instance.fingerprint
        if self._offered is None or self._offered[0] != inputs:
            cells = {h: texts for h, texts in self.headers.cells.items() if h not in choices.roles}
            shared, lacking = shared_columns(
                self._renamed(cells), read_mapping(self.mapping), columns_of(instance)
            )
            usable = columns_on_offer(
                {header: cells[header] for header in lacking if header in cells}
            )
            self._offered = inputs, columns_on_offer(shared), list(usable)
        return self._offered[1:]

    def _renamed(self, columns: Columns) -> Columns:
        rest = {header: texts for header, texts in columns.items() if header not in self.matched}
        return rest | {name: columns[old] for old, name in self.matched.items() if old in columns}

    def unmatched_localities(
        self, instance: Instance, choices: Choices
    ) -> tuple[list[str], list[str]]:
        """Those of the history that the caseload lacks, and the other way round."""
        aliases = read_mapping(self.mapping).localities
        texts = {tidy(text) for text in set(self.headers.cells[choices.locality])}
        meant = {text: words(aliases.get(name_key(text), text) or "") for text in texts}
        known = {"", *map(words, instance.localities)}
        strange = [
            text for text in texts if meant[text] not in known and name_key(text) not in NOTHING
        ]
        unseen = [name for name in instance.localities if words(name) not in meant.values()]
        return sorted(strange, key=natural_order)[:_MOST_NAMES], unseen

    def run_for(self, instance: Instance, choices: Choices) -> "Run[Learned | Question] | None":
        """None if these choices have not been tried for such a caseload."""
        return self.run if self._asked == self._question(instance, choices) else None

    def start(self, background: Background, instance: Instance, choices: Choices) -> None:
        asked = replace(self, same=dict(self.same), matched=dict(self.matched))

        def work(run: "Run[Learned | Question]") -> Learned | Question:
            try:
                return asked._learned(instance, choices, run)
            except (
                DayOrMonthError,
                OutcomeWordsError,
                SameLocalityError,
                UnfinishedOutcomesError,
            ) as question:
                return question.with_traceback(None)

        self.stop()
        self._asked, self.run = self._question(instance, choices), background.submit(work)

    def _learned(self, instance: Instance, choices: Choices, run: Run[Any]) -> Learned:
        from engine.learning.learner import learn  # scikit-learn is slow to import.

        names = dict(self.mapping.get("names", {}))
        for kind, answers in (("localities", self.same), ("outcomes", self.meanings)):
            names[kind] = names.get(kind, {}) | answers
        history = read_history(
            self.files,
            choices.outcome,
            date=choices.date,
            locality=choices.locality,
            case=choices.case,
            day_first=self.day_first,
            mapping={**self.mapping, "names": names},
        )
        history = replace(history, columns=self._renamed(history.columns))
        shared = shared_columns(history.columns, history.mapping, columns_of(instance))[0]
        leave_out = [name for name in choices.leave_out if column_named(shared, name)]
        learning = learn(
            history,
            instance,
            leave_out=leave_out,
            keep=self.keep,
            if_unfinished=self.if_unfinished,
            on_progress=lambda done, phase: run.report((done, phase)),
            should_stop=run.should_stop,
        )
        cohort = cohort_of(history, instance, (), self.keep, self.if_unfinished)
        return Learned(learning, cohort.as_history(history), history.notices)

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

    def adopt(
        self, bench: Workbench, learned: Learned, choices: Choices, keeps_history: bool
    ) -> None:
        def command(tx: Transaction) -> None:
            years.use_chances(tx, learned.learning.model, bench.state.settings.model)
            own = training.own_people(tx.now, learned.history).values()
            people = sorted({person for found in own for person in found})
            training.remember(tx, training.Basis(choices.leave_out, self.keep, people))
            training.keep_history(tx, learned.history if keeps_history else None)
            outcomes.remember(tx, self.meanings)

        bench.decide("changing the chances", command)

    def _question(self, instance: Instance, choices: Choices) -> object:
        # Of a caseload, learning takes only its localities and which columns it fills.
        filled = [name for name, texts in columns_of(instance).items() if any(texts)]
        names = dict(self.same), dict(self.matched), dict(self.meanings)
        return (
            choices,
            names,
            self.day_first,
            self.keep,
            self.if_unfinished,
            instance.localities,
            filled,
        )


def adopt_again(bench: Workbench, model: ChanceModel, basis: training.Basis) -> None:
    """What was predicted for people already placed stays as it was."""

    def command(tx: Transaction) -> None:
        years.use_chances(tx, model, bench.state.settings.model)
        training.remember(tx, basis)

    bench.decide("changing the chances", command)


def columns_for_learning_again(state: State) -> dict[str, str | None]:
    """As `columns_on_offer`. With an older history, only its columns can count."""
    older = state.snapshot.setting("history") if state.snapshot else None
    own = columns_of(state.tables)
    if older is None:
        return columns_on_offer(own)
    return {
        name: sensitive_kind(name, coded["levels"])
        for name, coded in older["columns"].items()
        if len(coded["levels"]) > 1
    }

"""Tables like the paper's: means, deviations, Wilcoxon marks and average ranks."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from engine.models import MODELS
from engine.solvers import ALGORITHMS
from engine.study.records import Record, natural_order, sweep_of

SIGNIFICANCE = 0.05
WORSE, BETTER = "•", "◦"

_PAPER_REFERENCE = "gsemo-sr"
_Values = Mapping[str, float]
"""Expected employed, by instance."""


@dataclass(frozen=True)
class Cell:
    runs: int
    mean: float
    deviation: float | None
    """Divides by the number of runs, as the published tables do. None for one run."""
    p_value: float | None
    """Two-sided Wilcoxon signed-rank test against the reference, on the instances both ran."""
    mark: str


@dataclass(frozen=True)
class Table:
    sweep: str
    model: str
    algorithms: tuple[str, ...]
    columns: tuple[str, ...]
    cells: Mapping[tuple[str, str], Cell]
    """By algorithm and column."""
    reference: str
    ranked_columns: tuple[str, ...]
    """Those in which every algorithm ran on the same instances."""
    average_rank: Mapping[str, float]

    @property
    def title(self) -> str:
        return f"{self.model.capitalize()} model: {self.sweep}"

    @property
    def headline(self) -> str | None:
        """Who leads, and whether that is more than noise."""
        if not self.average_rank or len(self.algorithms) == 1:
            return None
        best = min(self.average_rank.values())
        leaders = [label(name) for name, rank in self.average_rank.items() if rank == best]
        marks = [cell.mark for (name, _), cell in self.cells.items() if name != self.reference]
        verb = "ranks" if len(leaders) == 1 else "rank"
        joint = ", and" if leaders == [label(self.reference)] else f". {label(self.reference)}"
        return (
            f"{' and '.join(leaders)} {verb} first{joint} is significantly "
            f"ahead in {marks.count(WORSE)} of {len(marks)} comparisons."
        )

    @property
    def legend(self) -> str:
        legend = (
            "Expected number in work, as mean ± standard deviation. "
            f"{WORSE} worse and {BETTER} better than {label(self.reference)} "
            f"(Wilcoxon signed-rank test at {SIGNIFICANCE}, which takes six instances or more). "
            f"Instances a cell: {self._most_runs}"
        )
        if any(cell.runs < self._most_runs for cell in self.cells.values()):
            legend += ", or as in brackets"
        if self.ranked_columns != self.columns:
            legend += ". Ranks count only columns that all algorithms ran alike"
        return f"{legend}."

    @property
    def _most_runs(self) -> int:
        return max(cell.runs for cell in self.cells.values())

    def is_best(self, algorithm: str, column: str) -> bool:
        cell = self.cells.get((algorithm, column))
        rivals = [rival for (_, other), rival in self.cells.items() if other == column]
        comparable = len({rival.runs for rival in rivals}) == 1
        return cell is not None and comparable and cell.mean == max(rival.mean for rival in rivals)

    def cell_text(self, algorithm: str, column: str) -> str:
        cell = self.cells.get((algorithm, column))
        if cell is None:
            return ""
        deviation = "" if cell.deviation is None else f" ± {cell.deviation:.2f}"
        runs = f" ({cell.runs})" if cell.runs < self._most_runs else ""
        return f"{cell.mean:.2f}{deviation}{runs} {cell.mark}".rstrip()

    def rows(self, escaped: Callable[[str], str]) -> list[list[str]]:
        """Markdown cells under a header row, with the best of each column in bold."""

        def cell(algorithm: str, column: str) -> str:
            text = self.cell_text(algorithm, column)
            return f"**{text}**" if self.is_best(algorithm, column) else text

        rows = [["Algorithm", *map(escaped, self.columns), "Average rank"]]
        for name in self.algorithms:
            rank = f"{self.average_rank[name]:.2f}" if self.average_rank else ""
            rows.append([escaped(label(name)), *(cell(name, at) for at in self.columns), rank])
        return rows


def tables(records: Iterable[Record]) -> list[Table]:
    """One for each sweep and model."""
    groups: dict[tuple[str, str], list[Record]] = defaultdict(list)
    for record in records:
        groups[sweep_of(record.column), record.model].append(record)
    order = sorted(groups, key=lambda group: (group[0], model_order(group[1])))
    return [_table(sweep, model, groups[sweep, model]) for sweep, model in order]


def label(algorithm: str) -> str:
    return ALGORITHMS[algorithm].label if algorithm in ALGORITHMS else algorithm


def model_order(name: str) -> tuple[int, str]:
    """A sort key. A study from a later release can name a model that this one lacks."""
    return [*MODELS, name].index(name), name


def in_order(algorithms: Iterable[str]) -> tuple[str, ...]:
    present = set(algorithms)
    return (*(name for name in ALGORITHMS if name in present), *sorted(present - set(ALGORITHMS)))


def _table(sweep: str, model: str, records: Sequence[Record]) -> Table:
    values: dict[tuple[str, str], dict[str, float]] = defaultdict(dict)
    for record in records:
        values[record.algorithm, record.column][record.instance] = record.expected_employed
    algorithms = in_order(algorithm for algorithm, _ in values)
    columns = tuple(sorted({column for _, column in values}, key=natural_order))
    ranked = tuple(
        column
        for column in columns
        if len({frozenset(values.get((name, column), ())) for name in algorithms}) == 1
    )
    ranks = _average_ranks(values, algorithms, ranked)
    leader = min(algorithms, key=lambda name: ranks.get(name, 0))
    reference = _PAPER_REFERENCE if _PAPER_REFERENCE in algorithms else leader
    cells = {
        (algorithm, column): _cell(own, values.get((reference, column), {}))
        for (algorithm, column), own in values.items()
    }
    return Table(sweep, model, algorithms, columns, cells, reference, ranked, ranks)


def _average_ranks(
    values: Mapping[tuple[str, str], _Values], algorithms: Sequence[str], columns: Sequence[str]
) -> dict[str, float]:
    from scipy.stats import rankdata

    if not columns:
        return {}
    means = [[_mean(values[name, column]) for name in algorithms] for column in columns]
    ranks = rankdata(-np.array(means), axis=1).mean(axis=0)
    return dict(zip(algorithms, ranks.tolist(), strict=True))


def _cell(own: _Values, reference: _Values) -> Cell:
    from scipy.stats import rankdata, wilcoxon

    gaps = np.round([own[name] - reference[name] for name in sorted(own) if name in reference], 9)
    gaps = gaps[gaps != 0]
    p_value = float(wilcoxon(gaps).pvalue) if len(gaps) else None
    mark = ""
    if p_value is not None and p_value < SIGNIFICANCE:
        mark = BETTER if np.sign(gaps) @ rankdata(abs(gaps)) > 0 else WORSE
    deviation = float(np.std(sorted(own.values()))) if len(own) > 1 else None
    return Cell(len(own), _mean(own), deviation, p_value, mark)


def _mean(values: _Values) -> float:
    # Sorted and rounded, so that neither the order of the runs nor rounding error breaks a tie.
    return round(float(np.mean(sorted(values.values()))), 9)

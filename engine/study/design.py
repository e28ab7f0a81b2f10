"""Which runs a study is made of."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from engine.invented.generators import SWEEPS, generate
from engine.models import MODELS
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.settings import Settings
from engine.solvers import ALGORITHMS
from engine.study.records import RunKey, natural_order, sweep_of
from engine.tables import read_instance

PAPER_MODELS = tuple(name for name, model in MODELS.items() if model.in_paper)


@dataclass(frozen=True)
class Trial:
    """One instance in one column of a table."""

    column: str
    name: str
    instance: Instance


@dataclass(frozen=True)
class PlannedRun:
    key: RunKey
    instance: Instance
    settings: Settings


def generated_trials(
    sweeps: Sequence[str], count: int, seed: int, *, by_locality: bool = False
) -> list[Trial]:
    """`sweeps` holds names such as “jobs”, for the paper's values, or columns such as “jobs-80”."""
    columns = dict.fromkeys(column for name in sweeps or SWEEPS for column in _columns(name))
    return [
        Trial(
            f"{sweep}-{value}",
            str(index),
            generate(sweep, value, seed + index, by_locality=by_locality),
        )
        for sweep, value in columns
        for index in range(count)
    ]


def folder_trials(
    folder: Path, sweeps: Sequence[str], count: int | None
) -> tuple[list[Trial], list[str]]:
    """All instances are read now, so that a bad one does not end a study hours later.

    Also returns the readers' notices.
    """
    try:
        columns = _find_columns(folder.resolve())
    except OSError as error:
        raise InputError(f"{folder} cannot be read ({error.strerror}). Check the name.") from error
    if not columns:
        raise InputError(
            f"{folder} holds no instance. Give a folder of instances, or a folder of such folders. "
            "An instance is a zip, a workbook, or a folder with a migrants table."
        )
    for name in sweeps:
        if not any(name in (column, sweep_of(column)) for column in columns):
            raise InputError(f"{folder} has no “{name}”; it has {', '.join(columns)}.")
    trials, notices, problems = [], [], []
    for column, paths in columns.items():
        if sweeps and not {column, sweep_of(column)}.intersection(sweeps):
            continue
        for path in paths[:count]:
            try:
                loaded = read_instance(path)
            except InputError as error:
                problems += [f"{column}/{path.name}: {problem}" for problem in error.problems]
            else:
                trials.append(Trial(column, path.name, loaded.instance))
                notices += [f"{column}/{path.name}: {notice}" for notice in loaded.notices]
    if problems:
        raise InputError(problems)
    return trials, notices


def tasks(
    trials: Sequence[Trial], models: Sequence[str], algorithms: Sequence[str], settings: Settings
) -> list[PlannedRun]:
    """Instance by instance, so that an unfinished study already has pairs to compare."""
    from engine.models import MODELS

    for kind, names, known in (("model", models, MODELS), ("algorithm", algorithms, ALGORITHMS)):
        for name in names:
            if name not in known:
                raise InputError(f"There is no {kind} “{name}”; choose from {', '.join(known)}.")
    return [
        PlannedRun(
            RunKey(trial.column, trial.name, model, algorithm),
            trial.instance,
            # As in the paper, employment alone counts.
            replace(settings, model=model, algorithm=algorithm, allow_unplaced=True),
        )
        for trial in trials
        for model in models or _default_models(trial.instance)
        for algorithm in algorithms or [name for name, one in ALGORITHMS.items() if one.studied]
    ]


def _default_models(instance: Instance) -> tuple[str, ...]:
    return (instance.default_model,) if instance.jobs is None else PAPER_MODELS


def _columns(name: str) -> list[tuple[str, int]]:
    match = re.fullmatch(r"([a-z]+)(?:-([0-9]{1,9}))?", name)
    if match is None or match[1] not in SWEEPS:
        raise InputError(
            f"There is no sweep “{name}”. Choose from {', '.join(SWEEPS)}, "
            "alone or with a value, as in jobs-80."
        )
    return [(match[1], value) for value in ([int(match[2])] if match[2] else SWEEPS[match[1]])]


def _find_columns(folder: Path) -> dict[str, list[Path]]:
    if _is_instance(folder):
        return {folder.parent.name: [folder]}
    columns = {
        path.name: [entry for entry in _entries(path) if _is_instance(entry)]
        for path in (folder, *_entries(folder))
        if path == folder or (path.is_dir() and not _is_instance(path))
    }
    return {column: paths for column, paths in columns.items() if paths}


def _is_instance(path: Path) -> bool:
    if path.is_dir():
        return any(entry.stem.lower() == "migrants" and entry.is_file() for entry in path.iterdir())
    return path.suffix.lower() in (".zip", ".xlsx")


def _entries(folder: Path) -> list[Path]:
    visible = (path for path in folder.iterdir() if not path.name.startswith((".", "~$")))
    return sorted(visible, key=lambda path: natural_order(path.name))

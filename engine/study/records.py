"""A study's results, and their text form: a line of JSON for the settings, then one a run."""

import json
import math
import re
from dataclasses import asdict, dataclass, fields
from typing import Any, NamedTuple

from engine.problem.errors import InputError
from engine.problem.settings import Settings

FILE_NAME = "study.jsonl"
SHARED_SETTINGS = (
    "seed",
    "evaluations",
    "seconds",
    "samples",
    "mutation_probability",
    "population_size",
)
_FORMAT = "resettlement-planner study"
_VERSION = 1


class RunKey(NamedTuple):
    column: str
    instance: str
    model: str
    algorithm: str


@dataclass(frozen=True, kw_only=True)
class Record:
    """One finished run."""

    column: str
    instance: str
    model: str
    algorithm: str
    seed: int
    expected_employed: float
    standard_error: float
    people_placed: int
    evaluations: int
    seconds: float
    optimal: bool
    fingerprint: str
    """Of the instance, so that runs on other data are never mixed in under the same name."""
    curve: tuple[tuple[int, float], ...]
    """Evaluations and the search's best estimate; empty for a one-shot algorithm."""

    @property
    def key(self) -> RunKey:
        return RunKey(self.column, self.instance, self.model, self.algorithm)


@dataclass(frozen=True)
class Study:
    settings: Settings
    records: tuple[Record, ...]
    damaged_lines: int = 0
    """Lines that held no run, such as one cut short by a power failure."""


def header_line(settings: Settings) -> bytes:
    shared = {name: getattr(settings, name) for name in SHARED_SETTINGS}
    return _line({"format": _FORMAT, "version": _VERSION, "settings": shared})


def record_line(record: Record) -> bytes:
    return _line(asdict(record))


def study_bytes(study: Study) -> bytes:
    return header_line(study.settings) + b"".join(map(record_line, study.records))


def read_study(data: bytes, name: str = FILE_NAME) -> Study:
    header, *lines = data.split(b"\n")
    settings = _read_header(header, name)
    read = [_read_record(line) for line in lines if line.strip()]
    records = {record.key: record for record in read if record is not None}
    return Study(settings, tuple(records.values()), read.count(None))


def sweep_of(column: str) -> str:
    """Columns that differ only in a final number share a table."""
    return re.sub(r"-[0-9]+$", "", column)


def natural_order(name: str) -> list[tuple[int, str]]:
    """A sort key that puts “jobs-90” before “jobs-110”."""
    return [(len(part) if part.isdigit() else 0, part) for part in re.split(r"([0-9]+)", name)]


def _line(entries: dict[str, Any]) -> bytes:
    return json.dumps(entries, separators=(",", ":")).encode() + b"\n"


def _read_header(line: bytes, name: str) -> Settings:
    try:
        header = json.loads(line)
        if header["format"] == _FORMAT:
            if header["version"] > _VERSION:
                raise InputError(f"{name} is from a newer Resettlement Planner. Update to open it.")
            return Settings(**header["settings"])
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        pass
    raise InputError(f"{name} is not a study. Choose a {FILE_NAME} that `resettle study` wrote.")


def _read_record(line: bytes) -> Record | None:
    try:
        entries = json.loads(line)
        entries["curve"] = tuple((int(count), float(value)) for count, value in entries["curve"])
        record = Record(**entries)
        numbers = [number for point in record.curve for number in point]
        numbers += [record.expected_employed, record.seconds, record.evaluations]
        sound = all(math.isfinite(number) and 0 <= number < 2**63 for number in numbers)
        "".join(record.key).encode()  # JSON can hold half a character, which no page can show.
    except (ValueError, KeyError, TypeError, OverflowError, RecursionError):
        return None
    typed = all(
        isinstance(getattr(record, field.name), field.type)
        for field in fields(Record)
        if field.type in (str, int, float, bool)
    )
    return record if sound and typed else None

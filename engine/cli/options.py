"""Options that several subcommands share."""

from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from engine.problem.errors import InputError
from engine.problem.settings import Settings

Command = Callable[..., Any]

# The readers report a missing or unreadable file themselves, in the planner's terms.
PATH = click.Path(path_type=Path, readable=False)

source = click.argument("source", metavar="INPUT", type=PATH)
mapping = click.option(
    "--mapping", type=PATH, metavar="FILE", help="JSON that says which file and column is which."
)
model = click.option(
    "--model",
    metavar="M",
    help="interview, coordination, correction or independent. Default: interview, or independent "
    "without a jobs table.",
)
algorithm = click.option(
    "--algorithm",
    metavar="A",
    help="auto (the default), additive, greedy, gsemo, gsemo-s, gsemo-r, gsemo-sr, nsga2-100, "
    "nsga2-2r or moead.",
)
allow_unplaced = click.option(
    "--allow-unplaced", is_flag=True, help="Maximise employment alone, not first the people placed."
)
without_chances = click.option(
    "--without-chances",
    is_flag=True,
    default=None,
    help="Plan by the rules, priority and wishes, and then by each locality's share of the places.",
)
plan_out = click.option(
    "--out", type=PATH, metavar="FILE", help="Write the plan, as .csv or .xlsx."
)
as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
by_locality = click.option(
    "--by-locality", is_flag=True, help="Generate a probability for each migrant and locality."
)

_SEARCH = (
    ("--seed", int, "S", "Default: 0."),
    ("--evaluations", int, "N", "The paper's algorithms default to 100 x cases^2 x localities."),
    ("--seconds", float, "T", "A time limit for the search."),
    ("--samples", int, "N", "Search with the paper's plain estimator, at N simulations a pool."),
    (
        "--mutation-probability",
        float,
        "P",
        "How often gsemo-s and gsemo-sr flip bits. Default: 0.5.",
    ),
    ("--population-size", int, "N", "For NSGA-II and MOEA/D."),
)


def _words(text: str) -> tuple[str, ...]:
    return tuple(word.strip() for word in text.split(","))


_AIMS = (
    ("--priority", str, "COLUMN", "Place as many of priority 1 as can be, then of 2, and so on."),
    ("--priority-order", _words, "A,B", "The words of that column, most urgent first."),
    ("--wishes", float, "X", "Meet families' wishes, giving up at most X percent of employment."),
    ("--least-chance", float, "P", "Leave as few cases as possible with a chance below P."),
    ("--fair-by", str, "COLUMN", "No group of this column does worse than under a lottery."),
    ("--balance", float, "S", "Give each locality at least S (0 to 1) of its share of people."),
)


def _settings(rows: Sequence[tuple[str, Any, str, str]], command: Command) -> Command:
    """Adds options that are named after fields of `Settings`, which checks their values."""
    for flag, kind, metavar, text in reversed(rows):
        command = click.option(flag, type=kind, metavar=metavar, help=text)(command)
    return command


search = partial(_settings, _SEARCH)
aims = partial(_settings, _AIMS)


def given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def settings_from(options: dict[str, Any]) -> Settings:
    settings = Settings(**given(options))
    if settings.priority_order and settings.priority is None:
        raise InputError("--priority-order orders the words of a column. Name it with --priority.")
    return settings

"""What is kept of a history: enough to give any later batch its chances."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import expit

from engine.learning.caseload import NotSeeking, column_named, columns_of, seekers_in
from engine.learning.conversion import convert, misfits
from engine.learning.evidence import Evidence
from engine.learning.storage import rebuilt
from engine.learning.terms import Terms, raw_columns
from engine.learning.traits import NOT_GIVEN, level_key
from engine.models.registry import MODELS, market_for
from engine.problem.arrays import Bools, Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import Instance
from engine.problem.text import name_key, unused
from engine.problem.wording import counted, listed, quoted

_FORMAT = 1


class Applied(NamedTuple):
    """A caseload with learned chances, and sentences on where they are in doubt."""

    instance: Instance
    notices: tuple[str, ...]


class Reason(NamedTuple):
    """A trait, the person's answer, and how far it moves their chance from an average answer's."""

    trait: str
    value: str
    effect: float


class Explanation(NamedTuple):
    """A person's learned rate of work in one locality, and what it rests on."""

    chance: float
    reasons: tuple[Reason, ...]
    """The strongest first."""
    similar: int
    """Past job seekers there who were alike in the traits of `alike_in`."""
    alike_in: tuple[str, ...]
    placed: int
    """All past job seekers there."""


@dataclass(frozen=True, repr=False)
class ChanceModel:
    """Chances of work learned from past placements, as plain numbers. `learn` makes one.

    It holds coefficients and head counts, and no row of the history.

    Attributes
    ----------
    terms : Terms
        How traits become the columns of a regression.
    localities : tuple of str
        Those of the history, closed ones included.
    coefficients : tuple
        Log odds by locality and column of `terms`. A last row is for a locality never seen.
    not_seeking : tuple of NotSeeking
        The kinds of people for whom the history has no outcomes.
    alike_in : tuple of int
        The traits that matter most.
    head_counts : tuple
        By locality, and by each combination of those traits' groups.
    evidence : Evidence
        The history's size and dates, the log losses and the gain.
    """

    terms: Terms
    localities: tuple[str, ...]
    coefficients: tuple[tuple[float, ...], ...]
    not_seeking: tuple[NotSeeking, ...]
    alike_in: tuple[int, ...]
    head_counts: tuple[tuple[int, ...], ...]
    evidence: Evidence

    def __repr__(self) -> str:
        return f"ChanceModel({self.evidence.rows} rows, {len(self.localities)} localities)"

    @property
    def sentence(self) -> str:
        """What placing by these chances would have gained, or that no gain can be shown."""
        return self.evidence.gain.sentence

    @property
    def source(self) -> str:
        """A sentence on the history's size and dates."""
        return self.evidence.source(len(self.localities))

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns of migrants that the chances depend on."""
        return tuple(trait.name for trait in self.terms.traits)

    def seekers(self, instance: Instance) -> Bools:
        """Whether each migrant of `instance` is taken to be seeking work."""
        return seekers_in(instance, self.not_seeking)

    def rates(self, instance: Instance, seeking: Bools | None = None) -> Floats:
        """The share of such people who found work, before any conversion.

        Parameters
        ----------
        instance : Instance
            It need hold no probability.
        seeking : array of bool, optional
            By migrant, in place of `seekers`.

        Returns
        -------
        numpy.ndarray
            Migrant x locality, with NaN for those not seeking work.

        Raises
        ------
        InputError
            If the caseload lacks one of `columns`.
        """
        coefficients = self._coefficients[self.rows_of(instance)]
        rates: Floats = expit(self.terms.design(self.values(instance)) @ coefficients.T)
        rates[~(self.seekers(instance) if seeking is None else seeking)] = np.nan
        return rates

    def apply(
        self,
        instance: Instance,
        model: str | None = None,
        *,
        to_come: int = 0,
        seeking: Bools | None = None,
    ) -> Applied:
        """Give a caseload these chances in place of its own.

        A probability means something else under each model, so apply again when that changes.
        Where the caseload's own numbers rule a person out of a locality, they stay ruled out.

        Parameters
        ----------
        instance : Instance
            It need hold no probability.
        model : str, optional
            The model to plan with; by default the instance's. Under competition, rates are
            converted so that a lottery placement reproduces them.
        to_come : int, optional
            People still expected, with whom the caseload shares its jobs and places.
        seeking : array of bool, optional
            By migrant, in place of `seekers`.

        Returns
        -------
        Applied
            The new `instance`, and `notices`.

        Raises
        ------
        InputError
            If the caseload lacks one of `columns`, or the model needs a jobs table.
        """
        model = model or instance.default_model
        rates = self.rates(instance, seeking)
        missing = np.isnan(instance.probability)
        rates = np.where(missing & ~missing.all(axis=1, keepdims=True), np.nan, rates)
        notices = self._novelties(instance, np.asarray(~np.isnan(rates).all(axis=1)))
        if model not in MODELS:
            market_for(instance, model)  # It words the refusal.
        if MODELS[model].competition:
            converted = convert(instance, rates, model, to_come)
            rates = converted.probability
            notices += misfits(instance, converted)
        return Applied(replace(instance, probability=rates), tuple(notices))

    def explain(self, instance: Instance, migrant: int, locality: int) -> Explanation:
        """Why one person has their learned rate in one locality.

        Parameters
        ----------
        instance : Instance
            The caseload.
        migrant, locality : int
            Indices into it.

        Returns
        -------
        Explanation
            Each trait's effect is the change from leaving that trait unknown.
        """
        traits, row = self.terms.traits, self.rows_of(instance)[locality]
        texts = [column[migrant] for column in self._texts(instance)]
        own = self.values(instance)[migrant]
        unknown = np.eye(len(traits) + 1, len(traits), dtype=np.bool_)
        design = self.terms.design(np.where(unknown, np.nan, own))
        # That a number is missing may itself say something, which an average answer does not.
        ends = np.cumsum(self.terms.widths)
        for column, part in zip(ends, self.terms.parts, strict=False):
            if part.shape == "gap":
                design[part.trait, column] = 0
        *without, chance = expit(design @ self._coefficients[row]).tolist()
        reasons = [
            Reason(trait.name, text if level_key(text) else NOT_GIVEN, chance - other)
            for trait, text, other in zip(traits, texts, without, strict=True)
        ]
        counts = self.head_counts[row] if row < len(self.localities) else ()
        return Explanation(
            chance,
            tuple(sorted(reasons, key=lambda reason: -abs(reason.effect))),
            counts[cells_of(self.terms, self.alike_in, own[None])[0][0]] if counts else 0,
            tuple(traits[at].name for at in self.alike_in),
            sum(counts),
        )

    def with_names(self, renamed: Mapping[str, str]) -> "ChanceModel":
        """The same model, after some localities have got new names."""
        new = {name_key(old): name for old, name in renamed.items()}
        names = [new.get(name_key(name), "") for name in self.localities]
        for at, old in enumerate(self.localities):
            # A closed locality must make way for one that takes its name.
            names[at] = names[at] or unused(old, set(map(name_key, names)))
        return replace(self, localities=tuple(names))

    def to_json(self) -> str:
        """The whole model as ASCII text, which `from_json` reads."""
        return json.dumps({"format": _FORMAT, "model": asdict(self)}, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "ChanceModel":
        """The model that `to_json` wrote as `text`. Raises `InputError` if it is damaged."""
        try:
            stored = json.loads(text)
            if stored["format"] > _FORMAT:
                raise InputError("These learned chances need a later version. Update the program.")
            model: ChanceModel = rebuilt(cls, stored["model"])
            model._check()
        except (ValueError, TypeError, LookupError, RecursionError):
            raise InputError(
                "The saved learned chances are damaged. Learn them again from the history."
            ) from None
        return model

    def values(self, instance: Instance) -> Floats:
        """Migrant x trait: each answer in `instance` as a number, NaN if missing or new."""
        pairs = zip(self.terms.traits, self._texts(instance), strict=True)
        columns = [trait.values(texts) for trait, texts in pairs]
        return np.array(columns).reshape(-1, len(instance.migrants)).T

    def rows_of(self, instance: Instance) -> Ints:
        """The row of `coefficients` for each locality of `instance`."""
        index = {name_key(name): row for row, name in enumerate(self.localities)}
        unseen = len(self.localities)
        return np.array([index.get(name_key(name), unseen) for name in instance.localities])

    @cached_property
    def _coefficients(self) -> Floats:
        return np.array(self.coefficients)

    def _texts(self, instance: Instance) -> list[list[str]]:
        columns = columns_of(instance)
        found = [column_named(columns, name) for name in self.columns]
        if lacking := [name for name, c in zip(self.columns, found, strict=True) if c is None]:
            raise InputError(
                f"The chances were learned from {listed(lacking, 10)}, which the migrants table "
                "lacks. Add what is missing, even if empty, or learn again without it."
            )
        return [list(texts or ()) for texts in found]

    def _novelties(self, instance: Instance, seeking: Bools) -> list[str]:
        notices = []
        new = np.flatnonzero(self.rows_of(instance) == len(self.localities))
        if len(new):
            notices.append(
                f"The history has no outcome in {listed([instance.localities[at] for at in new])}"
                ", so chances there are those of an average locality."
            )
        for trait, cells in zip(self.terms.traits, self._texts(instance), strict=True):
            rows = np.flatnonzero(np.isnan(trait.values(cells)) & seeking)
            unknown = [cells[row] for row in rows if level_key(cells[row])]
            if clauses := trait.unknown_answers(unknown):
                notices.append(
                    f"Column {quoted(trait.name)}: {', and '.join(clauses)}, "
                    f"so it counts as unknown for {counted(len(unknown), 'job seeker')}."
                )
        columns = columns_of(instance)
        for rule in self.not_seeking:
            if (texts := column_named(columns, rule.column)) is not None:
                notices += rule.told((rule.holds(texts) & ~seeking).sum())
        return notices

    def _check(self) -> None:
        traits, nobody = self.terms.traits, np.zeros((1, len(self.terms.traits)))
        localities = len(self.localities)
        cells = cells_of(self.terms, self.alike_in, nobody)[1]
        if not (
            all(len(t.levels) > 1 if not t.knots else len(t.knots) > 1 for t in traits)
            and all((np.diff(trait.knots) > 0).all() for trait in traits)
            and all(
                raw_columns(traits[part.trait], part.shape, np.zeros(1)).size == len(part.centres)
                for part in self.terms.parts
            )
            and self._coefficients.shape == (localities + 1, sum(self.terms.widths))
            and np.shape(self.head_counts) == (localities, cells)
        ):
            raise ValueError("The parts do not fit together.")


def cells_of(terms: Terms, traits: tuple[int, ...], values: Floats) -> tuple[Ints, int]:
    """Each person's combination of these traits' groups, and how many combinations there are."""
    cell, cells = np.zeros(len(values), np.int64), 1
    for at in traits:
        trait = terms.traits[at]
        cell = cell * len(trait.groups) + trait.group_of(values[:, at])
        cells *= len(trait.groups)
    return cell, cells

"""An earlier caseload, restated in this year's localities, professions and resources."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION, NOWHERE, Instance
from engine.problem.text import name_key, term_key
from engine.problem.wording import named


def restated(like: Instance, instance: Instance) -> Instance:
    """The people of `like` under the rules and jobs of `instance`. All is matched by name."""
    if not instance.has_chances:
        like = like.without_chances()
    elif not like.has_chances:
        raise InputError(
            "The earlier caseload has no probabilities. Add them, or plan without that caseload."
        )
    there = _positions(instance.localities, like.localities, name_key)
    here = np.append(_positions(like.localities, instance.localities, name_key), NOWHERE)
    theirs = _positions(instance.professions, like.professions, term_key)
    ours = np.append(_positions(like.professions, instance.professions, term_key), NO_PROFESSION)
    spelt = {term_key(offer): offer for offers in instance.offers for offer in offers}
    return replace(
        instance,
        migrants=like.migrants,
        cases=like.cases,
        case_of=like.case_of,
        size=like.size,
        probability=_probability(like, instance, there),
        profession_of=ours[like.profession_of],
        skills=None if like.skills is None else _columns(like.skills, theirs, 0),
        needs=tuple(tuple(spelt.get(term_key(need), need) for need in of) for of in like.needs),
        allowed=None if like.allowed is None else _columns(like.allowed, there, True),
        locked_to=here[like.locked_to],
        uses=_uses(like, instance),
        ranks=None,
        preference_problems=(),
        migrant_columns=like.migrant_columns,
        rules=replace(instance.rules, with_case="", arrival=""),
        settled=None,
        wish_scores=None,
        held=None,
        declined=None,
    )


def differences(like: Instance, instance: Instance) -> tuple[str, ...]:
    """A sentence for each thing that `restated` has to assume."""
    notes = []
    there = _positions(instance.localities, like.localities, name_key)
    if like.probability.shape[1] > 1 and len(new := np.flatnonzero(there < 0)):
        notes.append(
            f"The earlier caseload has no probabilities for {named(instance.localities, new)}. "
            "They were estimated from how this year's cases fare there."
        )
    ours = _positions(like.professions, instance.professions, term_key)
    gone = np.intersect1d(np.flatnonzero(ours < 0), like.profession_of)
    if instance.jobs is not None and len(gone):
        notes.append(
            f"There are no jobs this year for {named(like.professions, gone)}, so people of the "
            "earlier caseload in that work only take up places."
        )
    if instance.jobs is not None and not like.professions:
        notes.append("The earlier caseload has no professions, so its people only take up places.")
    used = _positions(instance.resources, like.resources, name_key)
    if len(new := np.flatnonzero(used < 0)):
        notes.append(
            f"The earlier caseload does not give {named(instance.resources, new)}. "
            "This year's average for each person was used."
        )
    return tuple(notes)


def _positions(names: Sequence[str], among: Sequence[str], key: Callable[[str], str]) -> Ints:
    """-1 for a name that is not there."""
    position = {key(name): at for at, name in enumerate(among)}
    return np.array([position.get(key(name), -1) for name in names], np.int64)


def _columns(table: np.ndarray, positions: Ints, missing: float) -> np.ndarray:
    return np.column_stack([table, np.full(len(table), missing, table.dtype)])[:, positions]


def _probability(like: Instance, instance: Instance, there: Ints) -> Floats:
    """In a new locality a person keeps their own level, scaled as this year's people are there."""
    if like.probability.shape[1] == 1:
        return like.probability
    known = _columns(like.probability, there, np.nan)
    if (there >= 0).all():
        return known
    shared = there >= 0 if (there >= 0).any() else np.ones(len(there), np.bool_)
    by_locality = np.nan_to_num(np.broadcast_to(_mean(instance.probability, 0), len(there)))
    usual = by_locality[shared].mean()
    level = _mean(known, 1)
    level = np.where(np.isnan(level), _mean(like.probability, 1), level)
    guess = level[:, None] * (by_locality / usual if usual else 1)
    highest = np.maximum(np.fmax.reduce(like.probability, axis=1), 1)
    return np.where(there >= 0, known, np.minimum(guess, highest[:, None]))


def _mean(table: Floats, axis: int) -> Floats:
    """Of the numbers that are there; NaN if there is none."""
    count = np.count_nonzero(~np.isnan(table), axis)
    return np.where(count, np.nansum(table, axis) / np.maximum(count, 1), np.nan)


def _uses(like: Instance, instance: Instance) -> Floats:
    used = _positions(instance.resources, like.resources, name_key)
    average = np.outer(like.size, instance.uses.sum(axis=0) / instance.people)
    return np.where(used >= 0, _columns(like.uses, used, 0), average)

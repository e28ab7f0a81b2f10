"""Each person's chance of work, from the up to three tables that can give it."""

import numpy as np

from engine.problem.arrays import Bools, Floats
from engine.problem.errors import InputError
from engine.problem.instance import NO_PROFESSION
from engine.problem.wording import counted, listed
from engine.tables.inference.names import Names
from engine.tables.readers.migrants import People
from engine.tables.readers.pairs import Pairs

_PERCENT_HINT = "If it is a percentage, add the % sign to it or to its header."
_ABOVE_ONE = f"is above 1. Type a chance from 0 to 1. {_PERCENT_HINT}"
_ABOVE_SIZE = f"is more than the number of people that it stands for. {_PERCENT_HINT}"


def read_chances(
    people: People,
    localities: Names,
    by_locality: Pairs | None,
    by_profession: Pairs | None,
    *,
    has_jobs: bool,
    required: bool,
) -> tuple[Floats, Floats | None]:
    """The instance's `probability` and `skills`."""
    table = people.table
    if (
        required
        and by_locality is None
        and by_profession is None
        and "probability" not in table.fields
    ):
        raise InputError(
            f"{table.place}, row {table.header_row}: no column is headed “probability”, and there "
            f"is no “probabilities” table. The headers are {listed(table.headers, 12)}. "
            "Add one of the two, or name it in a mapping. To estimate chances from past "
            "placements, use `resettle learn` or the Learn page. To plan by the rules alone, add "
            "--without-chances."
        )
    own = people.probability.copy()
    for single in (True, False):
        rows = np.flatnonzero((own > people.size) & ((people.size == 1) == single)).tolist()
        if rows:
            table.refuse(
                table.fields["probability"][0], rows, _ABOVE_ONE if single else _ABOVE_SIZE
            )
    skills = None if by_profession is None else _skills(people, by_profession, own)
    probability = own[:, None]
    if by_locality is not None:
        given = _by_migrant(people, by_locality, own, has_jobs)
        probability = np.where(np.isnan(given), probability, given)
        _tell_of_gaps(people, localities, by_locality, given, probability)
    if skills is not None:
        _seek_with_other_skills(people, probability, skills)
    _tell_who_seeks(people, probability, has_jobs, required)
    return probability, skills


def _skills(people: People, pairs: Pairs, own: Floats) -> Floats:
    """Also moves the numbers for people's own professions into `own`."""
    pairs.refuse(pairs.values > 1, _ABOVE_ONE)
    given = pairs.values[people.case_of] if pairs.field == "case" else pairs.values
    skills = np.full((len(own), len(people.professions)), np.nan)
    skills[:, : given.shape[1]] = given
    workers = np.flatnonzero(people.profession_of != NO_PROFESSION)
    cells = workers, people.profession_of[workers]
    own[workers] = np.where(np.isnan(skills[cells]), own[workers], skills[cells])
    skills[cells] = 0
    return np.nan_to_num(skills)


def _by_migrant(people: People, pairs: Pairs, own: Floats, has_jobs: bool) -> Floats:
    case_of, size = people.case_of, people.size
    if pairs.field == "migrant":
        _refuse_above(pairs, size)
        return pairs.values
    shared = np.bincount(case_of)[case_of] > 1
    seeks = (people.profession_of != NO_PROFESSION) | ~np.isnan(own)
    if has_jobs:
        most = np.ones(len(people.cases))
        most[case_of[~shared]] = size[~shared]
        _refuse_above(pairs, most)
        share, meaning = np.where(seeks | ~shared, 1.0, np.nan), "the chance of each job seeker"
    else:
        _refuse_above(pairs, np.bincount(case_of, size))
        share, meaning = _shares(people, seeks, pairs.values), "the total for all of its rows"
    if shared.any():
        pairs.table.findings.warning(pairs.table.place, f"read a case's number as {meaning}.")
    return np.minimum(pairs.values[case_of] * share[:, None], size[:, None])


def _shares(people: People, seeks: Bools, totals: Floats) -> Floats:
    """A case's total goes to its job seekers by size, or to everyone if they are too few for it."""
    seeking = np.bincount(people.case_of, people.size * seeks)
    too_few = (seeking == 0) | (totals > seeking[:, None]).any(axis=1)
    weight = people.size * (seeks | too_few[people.case_of])
    return np.where(
        weight > 0, weight / np.bincount(people.case_of, weight)[people.case_of], np.nan
    )


def _refuse_above(pairs: Pairs, most: np.ndarray) -> None:
    above = pairs.values > most[:, None]
    pairs.refuse(above & (most == 1)[:, None], _ABOVE_ONE)
    pairs.refuse(above & (most > 1)[:, None], _ABOVE_SIZE)


def _tell_of_gaps(
    people: People, localities: Names, pairs: Pairs, given: Floats, probability: Floats
) -> None:
    def tell(text: str) -> None:
        pairs.table.findings.warning(pairs.table.place, text)

    missing = np.isnan(probability)
    filled = np.flatnonzero((np.isnan(given) & ~missing).any(axis=1))
    if len(filled):
        tell(f"where {people.named(filled)} had no number, their general one was used.")
    seekers = ~missing.all(axis=1)
    listed_rows = pairs.mentioned[people.case_of] if pairs.field == "case" else pairs.mentioned
    absent = np.flatnonzero(~listed_rows & ~seekers & (len(people.professions) == 0))
    if len(absent):
        tell(f"{people.named(absent)}: not listed, so read as not seeking work.")
    closed = missing[seekers].all(axis=0) & seekers.any()
    if closed.any():
        names = listed([localities.names[locality] for locality in np.flatnonzero(closed)])
        tell(f"nobody has a number for {names}, so no job seeker can be placed there.")
    partly = np.flatnonzero(seekers & missing[:, ~closed].any(axis=1))
    if len(partly):
        tell(f"{people.named(partly)}: ruled out of the localities for which there is no number.")


def _seek_with_other_skills(people: People, probability: Floats, skills: Floats) -> None:
    skilled = skills.any(axis=1) & (people.profession_of != NO_PROFESSION)
    lacking = np.flatnonzero(skilled & np.isnan(probability).all(axis=1))
    if len(lacking):
        probability[lacking] = 0
        people.table.findings.warning(
            people.table.place,
            f"took 0 as the chance of {people.named(lacking)} in their own profession, since only "
            "other professions have a number.",
        )


def _tell_who_seeks(people: People, probability: Floats, has_jobs: bool, required: bool) -> None:
    numbered = ~np.isnan(probability).all(axis=1)
    trained = people.profession_of != NO_PROFESSION
    if not numbered.any():
        if required:
            people.table.findings.warning(
                people.table.place,
                "nobody has a chance of work. To estimate chances from past placements, use "
                "`resettle learn` or the Learn page.",
            )
        return
    for rows, text in (
        (trained & ~numbered, "a profession but no number, read as not seeking work"),
        (
            ~trained & (probability > 0).any(axis=1) & has_jobs,
            "a number but no profession, so not seeking work where people compete for jobs",
        ),
        (
            (probability > 1).any(axis=1) & has_jobs,
            "a number above 1, which only the “independent” model can use",
        ),
    ):
        if rows.any():
            who = people.named(np.flatnonzero(rows))
            people.table.findings.warning(
                people.table.place, f"{counted(int(rows.sum()), 'row')} with {text}: {who}."
            )

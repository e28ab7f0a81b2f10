"""A reason for each placement, in words that can be read to the family.

A reason states what holds for the plan as it is, and never what a search had in mind. So it is
true of a plan from any algorithm, of one changed by hand, and of one read from a file.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from engine.explaining.elsewhere import Elsewhere, Verdict, look_elsewhere
from engine.explaining.prospects import Prospects
from engine.explaining.waiting import waiting_reasons
from engine.models.registry import seekers
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan, Score, require_match
from engine.problem.rule_terms import distance_in_words
from engine.problem.settings import Settings
from engine.problem.text import name_key
from engine.problem.wording import counted, joined
from engine.rules.reasons import movers, why_not

_MOST_CHANCES_LISTED = 4
_CHOICES = ("first", "second", "third", "fourth", "fifth")


def placement_reasons(
    instance: Instance,
    plan: Plan,
    score: Score,
    settings: Settings | None = None,
    *,
    cases: Sequence[int] | None = None,
    settled: Collection[int] = (),
    saves_room: bool = False,
) -> dict[int, str]:
    """Say why each case is where it is, or why it has no place.

    Parameters
    ----------
    instance, plan, score
        The tables, a plan for them, and its score.
    settings : Settings, optional
        Those that the plan was made with, for its aims.
    cases : sequence of int, optional
        The cases to explain; all by default. In a large caseload with room to spare, a few cases
        get a closer look at the other localities than all of them at once.
    settled : collection of int
        Cases placed earlier in the year. They are not set against the room that is left today.
        A mapping gives the reason that each had at the time.
    saves_room : bool
        Whether the plan keeps places free for later arrivals.

    Returns
    -------
    dict of int to str
        A few plain sentences for each case, by its index.

    Raises
    ------
    InputError
        If the plan was made for other tables.
    """
    require_match(instance, plan)
    wanted = np.arange(len(instance.cases)) if cases is None else np.array(cases, np.int64)
    wording = Wording(Prospects(instance, plan, score), settings or Settings(), saves_room)
    known = settled.items() if isinstance(settled, Mapping) else ()
    ready = {case: f"When this placement was settled: {reason}" for case, reason in known if reason}
    settled = set(settled)
    placed = wanted[plan.locality_of[wanted] != NOWHERE]
    movable = (instance.locked_to[placed] == NOWHERE) & ~np.isin(placed, list(settled))
    movable &= wording.open_localities[placed] > 1
    seeking = wording.prospects.job_seekers[placed] > 0
    elsewhere = look_elsewhere(wording.prospects, placed[movable & seeking])
    if len(placed) < len(wanted):
        ready |= waiting_reasons(instance, plan, wording.settings)
    return {
        case: ready.get(case)
        or " ".join(wording.sentences(case, case in settled, elsewhere.get(case)))
        for case in wanted.tolist()
    }


def percent(chance: float) -> str:
    """An estimate never reads as certain, or as hopeless unless it is."""
    if chance >= 0.995:
        return "over 99%"
    return "under 1%" if 0 < chance <= 0.005 else f"{chance:.0%}"


class Wording:
    """Sentences about the cases of one plan."""

    def __init__(self, prospects: Prospects, settings: Settings, saves_room: bool) -> None:
        instance = self.instance = prospects.instance
        self.prospects, self.settings, self.saves_room = prospects, settings, saves_room
        self.open_localities = instance.permitted.sum(axis=1)
        self._above_minimum = prospects.plan.people_by_locality(instance) - instance.minimum
        self._seekers = seekers(instance, prospects.score.model)
        rows = np.flatnonzero(self._seekers)
        self._rows = rows[np.argsort(instance.case_of[rows], kind="stable")]
        self._first_row = np.searchsorted(
            instance.case_of[self._rows], np.arange(len(instance.cases) + 1)
        )

    def sentences(self, case: int, settled: bool, elsewhere: Elsewhere | None) -> Iterator[str]:
        instance, here = self.instance, int(self.prospects.plan.locality_of[case])
        name, who = instance.localities[here], self._who(case)
        if not instance.permitted[case, here]:
            yield f"This plan breaks a rule: {name} is not open to {who}."
            return
        if settled:
            yield f"The placement in {name} is settled, and no later plan moves it."
        elif instance.locked_to[case] != NOWHERE:
            yield f"The case is locked to {name}, so the plan keeps it there."
        elif self.open_localities[case] == 1:
            yield f"{name} is the only locality open to {who}."
        if needs := instance.needs[case]:
            yield f"{name} offers {joined(needs)}, which {who} needs."
        if not settled:
            yield from self._rules_kept(case, here)
        if rank := self._rank(case, here):
            choice = f"{_CHOICES[rank - 1]} choice" if rank <= len(_CHOICES) else f"choice {rank}"
            yield f"{name} is {who}'s {choice}."
        yield from self._work(case, here)
        if elsewhere:
            yield self._comparison(case, here, elsewhere)

    def _rules_kept(self, case: int, here: int) -> Iterator[str]:
        instance, terms = self.instance, self.instance.terms
        name, rules = instance.localities[here], instance.rules
        together = terms.partners(case)
        if len(together := together[self.prospects.plan.locality_of[together] == here]):
            cases = joined([instance.cases[other] for other in together[:5]], len(together) - 5)
            yield f"The case goes with {cases} ({rules.with_case})."
        for tie in terms.ties.get(case, ()):
            away, most = (
                distance_in_words(far, rules.unit)
                for far in (round(tie.distances[here]), tie.limit)
            )
            if name_key(name) == name_key(tie.place):
                yield f"Its tie ({rules.near}) is in {name}."
            else:
                yield f"{name} is {away} from {tie.place} ({rules.near}), and may be up to {most}."
        for (column, locality_column, value, accepted), own, _ in terms.needs.get(case, ()):
            says = f"says {accepted or 'yes'}" if value else "lists it"
            yield f"{column} is {own}, and {name} {says} under {locality_column}."

    def _who(self, case: int) -> str:
        return "the family" if self.instance.case_size[case] > 1 else "this person"

    def _rank(self, case: int, locality: int) -> int:
        return 0 if self.instance.ranks is None else int(self.instance.ranks[case, locality])

    def _work(self, case: int, here: int) -> Iterator[str]:
        instance, prospects = self.instance, self.prospects
        name, count = instance.localities[here], int(prospects.job_seekers[case])
        if not instance.has_chances:
            yield f"{name} has room for {self._who(case)}."
            return
        if not count:
            if instance.case_size[case] > 1:
                yield f"Nobody in the family is seeking work, and {name} has room for everyone."
            else:
                yield f"This person is not seeking work, and {name} has room."
            return
        rows = self._rows[self._first_row[case] : self._first_row[case + 1]].tolist()
        if prospects.market.competition is not None:
            jobs = [
                f"{_jobs(int(prospects.market.jobs[here, kind]))} in {instance.professions[kind]}"
                for kind in dict.fromkeys(int(instance.profession_of[row]) for row in rows)
            ]
            yield f"{name} has {joined(jobs)}."
            name = "there"
        else:
            name = f"in {name}"
        if count == 1:
            yield f"The estimated chance of work {name} is {percent(prospects.in_work[case])}."
        elif count == len(rows) <= _MOST_CHANCES_LISTED:
            chances = joined([percent(prospects.score.chances[row]) for row in rows])
            yield f"The estimated chances of work {name} are {chances}."
        else:
            mean = self._mean(case, prospects.in_work[case])
            yield f"The estimated chance of work {name} is {mean}."

    def _mean(self, case: int, in_work: float) -> str:
        count = self.prospects.job_seekers[case]
        return percent(in_work / count) + " on average" * int(count > 1)

    def _comparison(self, case: int, here: int, elsewhere: Elsewhere) -> str:
        who, verdict = self._who(case), elsewhere.verdict
        if elsewhere.is_rough:
            return f"By a quick estimate, {self._rough_comparison(case, here, elsewhere)}"
        if verdict is Verdict.BEST:
            return f"No other locality open to {who} offers a better chance."
        there = self.instance.localities[elsewhere.locality]
        if verdict is Verdict.FULL:
            return (
                f"No locality with room for {who} offers a better chance. "
                f"{there} might, but has too little room left."
            )
        offer = f"{there} has room and would offer {self._mean(case, elsewhere.in_work)}"
        if verdict is Verdict.CROWDING:
            return (
                f"{offer}, but at the cost of job seekers placed there: "
                "no more people would find work in all."
            )
        return offer + self.obstacle(case, here, elsewhere.locality)

    def _rough_comparison(self, case: int, here: int, elsewhere: Elsewhere) -> str:
        who, verdict, count = (
            self._who(case),
            elsewhere.verdict,
            int(self.prospects.job_seekers[case]),
        )
        if verdict is Verdict.BEST:
            return f"no other locality open to {who} offers a clearly better chance."
        there = self.instance.localities[elsewhere.locality]
        points = 5 * round(20 * elsewhere.in_work / count)
        chance = "over 95%" if points == 100 else f"about {points}%"
        offer = f"would offer {chance}" + " on average" * (count > 1)
        if verdict is Verdict.FULL:
            return (
                f"no locality with room for {who} offers a clearly better chance. "
                f"{there} {offer}, but has too little room left."
            )
        if verdict is Verdict.CROWDING:
            return f"{there} has room and {offer}, but a move adds little or no work in all."
        return f"{there} has room and {offer}{self.obstacle(case, here, elsewhere.locality)}"

    def obstacle(self, case: int, here: int, there: int) -> str:
        """What may keep a case from a locality that is better for it and for the total."""
        name = self.instance.localities[here]
        if self.instance.case_size[case] > self._above_minimum[here]:
            return f", but {name} would then fall below its minimum."
        if len(movers(self.instance, case)) > 1:
            return ", but the cases that go with it would have to move too."
        if self.instance.regions.lower.any() and why_not(
            self.instance, self.prospects.plan, case, there
        ):
            return f", but the region of {name} would then fall below its minimum."
        rank, rank_there = self._rank(case, here), self._rank(case, there)
        if self.settings.wishes is not None and rank and not 0 < rank_there <= rank:
            return f", but {self._who(case)} prefers {name}."
        if self.saves_room:
            return ", but the plan also saves room for people who arrive later."
        if self.settings.aims:
            return ", but the plan also follows aims other than employment."
        return ", so this placement is worth a second look."


def _jobs(count: int) -> str:
    return counted(count, "job") if count else "no jobs"

"""The five aims, in the order in which a search takes them on."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from engine.aims.aim import Aim, Context, Found, Goal, LinearProgram, Stages
from engine.aims.groups import groups_of
from engine.aims.least_chance import cases_below
from engine.aims.priority import tiers_of
from engine.aims.wishes import wish_scores
from engine.models.registry import seekers
from engine.problem.arrays import Ints
from engine.problem.instance import Instance
from engine.problem.objective import FLOOR_TOLERANCE, GroupFloors, Objective, Wishes
from engine.problem.plan import Plan, Score
from engine.problem.settings import Settings
from engine.problem.wording import amount, counted, joined, named, quoted

_MOST_GROUPS_NAMED = 5


class Priority(Aim):
    name, label, options = "priority", "Urgent cases first", ("priority_order",)

    def check(self, instance: Instance, settings: Settings) -> None:
        self._tier_of(instance, settings)

    def added_to(self, objective: Objective, context: Context) -> Objective:
        tier_of = self._tier_of(context.instance, context.settings)
        return replace(objective, places_most=True, tier_of=tier_of)

    def meet(self, stages: Stages[Found], before: Found) -> Found:
        return stages.refill(before)

    def statement(self, settings: Settings) -> str:
        order = joined([quoted(word) for word in settings.priority_order])
        column = quoted(str(settings.priority))
        return f"Cases are placed in order of {column}{order and ': '}{order}."

    def unmet(self, objective: Objective, plan: Plan, context: Context) -> Iterator[str]:
        if context.settings.allow_unplaced:
            yield "A priority says whom to place, so as many people as possible were placed."

    @staticmethod
    def _tier_of(instance: Instance, settings: Settings) -> Ints:
        return tiers_of(instance, str(settings.priority), settings.priority_order).tier_of


class Balance(Aim):
    name, label, is_due_at_year_end = "balance", "Balance between localities", True

    def added_to(self, objective: Objective, context: Context) -> Objective:
        return replace(objective, balance=context.settings.balance or 0.0)

    def add_rows(self, program: LinearProgram, objective: Objective) -> None:
        if objective.balance:
            program.require_balance(objective.balance)

    def meet(self, stages: Stages[Found], before: Found) -> Found:
        return stages.rebalance(before)

    def statement(self, settings: Settings) -> str:
        return (
            f"Each locality gets at least {amount(100 * (settings.balance or 0))}% of its share, "
            "by capacity, of the people placed."
        )


class LeastChance(Aim):
    name, label = "least_chance", "A least chance for each case"
    is_floor = counts_cases = is_due_at_year_end = True

    def added_to(self, objective: Objective, context: Context) -> Objective:
        return replace(objective, least_chance=context.settings.least_chance or 0.0)

    def add_rows(self, program: LinearProgram, objective: Objective) -> None:
        """Under competition: chances of c's members >= least chance * z[c], for each case c."""
        instance, least = program.instance, objective.least_chance - FLOOR_TOLERANCE
        if least <= 0:
            return
        by_case, cases = _totals(instance.case_of) @ program.chances, len(instance.cases)
        served = np.asarray(by_case.sum(axis=0) >= least, np.float64)
        if program.has_rivals:
            first = program.add_columns(cases)
            program.add_rows(by_case, 0, first, -least * sparse.eye_array(cases))
            served = np.append(np.zeros(first), np.ones(cases))
        program.add_goal(Goal(served, lambda at: objective.cases_served(instance, at) - 0.5, True))

    def is_met(self, objective: Objective, instance: Instance, score: Score) -> bool:
        seeking = np.bincount(instance.case_of, seekers(instance, score.model))
        return objective.cases_served(instance, score) >= int(np.count_nonzero(seeking))

    def statement(self, settings: Settings) -> str:
        least = amount(100 * (settings.least_chance or 0))
        return f"As few cases as possible have a chance of work below {least}%."

    def unmet(self, objective: Objective, plan: Plan, context: Context) -> Iterator[str]:
        instance, least = context.instance, objective.least_chance
        if below := least and cases_below(instance, plan, context.score, least, context.settled):
            causes = [
                f"{named(instance.cases, (one.case for one in below if one.cause == cause), 3)} "
                f"for {cause}"
                for cause, _ in Counter(one.cause for one in below).most_common()
            ]
            yield (
                f"No plan was found that gives every case a chance of {amount(100 * least)}%. The "
                f"nearest leaves {counted(len(below), 'case')} below it: {'; '.join(causes)}."
            )


class FairToGroups(Aim):
    name, label = "fair_by", "No group below a lottery"
    is_floor = is_due_at_year_end = True

    def check(self, instance: Instance, settings: Settings) -> None:
        instance.column(str(settings.fair_by))

    def added_to(self, objective: Objective, context: Context) -> Objective:
        groups = groups_of(context.instance, str(context.settings.fair_by))
        floors = GroupFloors(groups.group_of, groups.totals(context.lottery()))
        return replace(objective, group_floors=floors)

    def add_rows(self, program: LinearProgram, objective: Objective) -> None:
        """Chances of g's members + shortfall[g] >= floor[g], for each group g."""
        if (groups := objective.group_floors) is None:
            return
        count, by_group = len(groups.floors), _totals(groups.group_of) @ program.chances
        first = program.add_columns(count, continuous=True)
        floors = groups.floors - FLOOR_TOLERANCE / 2
        program.add_rows(by_group, floors, first, sparse.eye_array(count))
        less_short = np.append(np.zeros(first), -np.ones(count))
        program.add_goal(Goal(less_short, lambda at: -objective.shortfall(at), False))

    def is_met(self, objective: Objective, instance: Instance, score: Score) -> bool:
        return not objective.shortfall(score)

    def statement(self, settings: Settings) -> str:
        return f"No group of {quoted(str(settings.fair_by))} is to do worse than under a lottery."

    def unmet(self, objective: Objective, plan: Plan, context: Context) -> Iterator[str]:
        instance, settings, score = context.instance, context.settings, context.score
        if (floors := objective.group_floors) is None or not objective.shortfall(score):
            return
        groups, short = groups_of(instance, str(settings.fair_by)), floors.shortfalls(score.chances)
        seeking = np.maximum(groups.totals(seekers(instance, score.model)), 1)
        worst = np.argsort(-short, kind="stable")[: np.count_nonzero(short)]
        shares = [
            f"{quoted(groups.names[group] or '(empty)')} "
            f"{(floors.floors[group] - short[group]) / seeking[group]:.1%} against "
            f"{floors.floors[group] / seeking[group]:.1%}"
            for group in worst[:_MOST_GROUPS_NAMED]
        ]
        others = ", the other aims" * (settings.aims[0] != self.name)
        yield (
            f"No plan was found that gives every group of {quoted(str(settings.fair_by))} what a "
            f"lottery would, since the rules{others} and whom to place "
            f"come first. The nearest gives {joined(shares, len(worst) - len(shares))}."
        )


class FamilyWishes(Aim):
    name, label = "wishes", "Families' wishes"

    def check(self, instance: Instance, settings: Settings) -> None:
        wish_scores(instance)

    def added_to(self, objective: Objective, context: Context) -> Objective:
        instance, before, share = context.instance, context.score, context.settings.wishes or 0
        allowance = share / 100 * before.chances[~context.settled[instance.case_of]].sum()
        if share == 100 and objective.load_values is not None:
            # That means "no limit", and a year's prices can exceed a batch's own employment.
            allowance += np.ptp(objective.load_values.table, axis=1).sum()
            allowance += np.ptp(objective.pair_values, axis=1).sum()
        return replace(objective, wishes=Wishes(wish_scores(instance), before.value - allowance))

    def add_rows(self, program: LinearProgram, objective: Objective) -> None:
        if (wishes := objective.wishes) is not None:
            program.add_rows(program.value[None], wishes.least_value - FLOOR_TOLERANCE / 2)
            program.prefer(wishes.scores)

    def statement(self, settings: Settings) -> str:
        return (
            f"Families' wishes are met for at most {amount(settings.wishes or 0)}% of employment."
        )

    def statement_without_chances(self, settings: Settings) -> None:
        """They then cost nothing, and count whether or not they are asked for."""


CATALOGUE: dict[str, Aim] = {
    aim.name: aim for aim in (Priority(), Balance(), LeastChance(), FairToGroups(), FamilyWishes())
}
FLOORS = tuple(name for name, aim in CATALOGUE.items() if aim.is_floor)


def aims_of(settings: Settings) -> list[Aim]:
    return [CATALOGUE[name] for name in settings.aims]


def _totals(number_of: Ints) -> Any:
    """The matrix that adds up migrants by their case or group."""
    return sparse.csr_array((np.ones(len(number_of)), (number_of, np.arange(len(number_of)))))

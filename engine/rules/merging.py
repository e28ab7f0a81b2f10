"""Linked cases as one, so that no search or bound needs to know of links.

Migrants stay as they are, so a plan for the merged cases has the same chances as its parts.
"""

from dataclasses import replace
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import NOWHERE, Instance
from engine.problem.plan import Plan
from engine.problem.text import name_key, unused


class Merger(NamedTuple):
    instance: Instance
    """Without links, and with a lock only where it can hold."""
    unit_of: Ints
    """By original case: its case in `instance`."""

    def merge(self, plan: Plan) -> Plan:
        """Linked cases that the plan has parted all go where one of them is."""
        locality_of = np.full(len(self.instance.cases), NOWHERE)
        np.maximum.at(locality_of, self.unit_of, plan.locality_of)
        return Plan(locality_of)

    def part(self, plan: Plan) -> Plan:
        return Plan(plan.locality_of[self.unit_of])

    def totals(self, by_case: Floats) -> Floats:
        totals = np.zeros((len(self.instance.cases), *by_case.shape[1:]))
        np.add.at(totals, self.unit_of, by_case)
        return totals

    def least(self, tier_of: Ints) -> Ints:
        """Linked cases share the most urgent of their priorities."""
        least = np.full(len(self.instance.cases), tier_of.max())
        np.minimum.at(least, self.unit_of, tier_of)
        return np.unique(least, return_inverse=True)[1]


_remembered: WeakKeyDictionary[Instance, Merger] = WeakKeyDictionary()


def merged(instance: Instance) -> Merger:
    """The instance itself, if there is nothing to merge and every lock holds."""
    if not instance.terms.links and np.array_equal(instance.locks, instance.locked_to):
        return Merger(instance, np.arange(len(instance.cases)))
    if instance not in _remembered:
        _remembered[instance] = _merge(instance)
    return _remembered[instance]


def _merge(instance: Instance) -> Merger:
    leader_of, names = np.arange(len(instance.cases)), list(instance.cases)
    taken = set(map(name_key, names))
    for group in instance.moving_together:
        leader_of[group] = group[0]
        names[group[0]] = unused(" + ".join(instance.cases[case] for case in group), taken)
    leaders, unit_of = np.unique(leader_of, return_inverse=True)
    scores = instance.wish_scores
    if scores is None and instance.ranks is not None:
        scores = np.where(instance.ranks > 0, 1 / np.maximum(instance.ranks, 1), 0.0)
    if scores is not None:
        scores, each = np.zeros((len(leaders), len(instance.localities))), scores
        np.add.at(scores, unit_of, each)
    whole = replace(
        instance,
        cases=tuple(names[case] for case in leaders),
        case_of=unit_of[instance.case_of],
        locked_to=instance.locks[leaders],
        allowed=instance.permitted[leaders],
        ranks=None if instance.ranks is None else instance.ranks[leaders],
        wish_scores=scores,
        settled=None if instance.settled is None else instance.settled[leaders],
        needs=(),
        held=None,
        declined=None,
        rules=replace(instance.rules, with_case="", near="", requirements=()),
    )
    return Merger(whole, unit_of)

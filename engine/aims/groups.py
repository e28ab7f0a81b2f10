"""The groups that one of the planner's columns forms, and how each fares."""

from typing import NamedTuple

import numpy as np

from engine.problem.arrays import Floats, Ints
from engine.problem.instance import Instance


class Groups(NamedTuple):
    names: tuple[str, ...]
    """As first spelt. Those with an empty cell are a group too."""
    group_of: Ints
    """By migrant."""

    def totals(self, by_migrant: Floats | Ints) -> Floats:
        return np.bincount(self.group_of, by_migrant, len(self.names)).astype(np.float64)


def groups_of(instance: Instance, column: str) -> Groups:
    texts = instance.column(column)
    numbers: dict[str, int] = {}
    number_of = {
        text: numbers.setdefault(as_key(text), len(numbers)) for text in dict.fromkeys(texts)
    }
    names = {number: text.strip() for text, number in reversed(number_of.items())}
    group_of = np.array([number_of[text] for text in texts], np.int64)
    return Groups(tuple(names[number] for number in range(len(numbers))), group_of)


def as_key(text: str) -> str:
    """Letter case and spacing make no new group."""
    return " ".join(text.casefold().split())

"""From traits to the columns of a regression.

Every column is centred on the history, so a trait that is missing or new adds nothing: the person
is taken to be average in it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

from engine.learning.traits import Trait
from engine.problem.arrays import Floats

Design: TypeAlias = NDArray[np.float32]
Shape: TypeAlias = Literal["line", "gap", "curve", "steps"]
# Two levels of a category differ by this many of their own standard deviations.
_TWO_LEVELS = np.sqrt(2)


@dataclass(frozen=True)
class Part:
    """One way of reading a trait: straight, as missing or not, squared, or in bands."""

    trait: int
    shape: Shape
    centres: tuple[float, ...]
    scale: float

    def columns(self, traits: Sequence[Trait], values: Floats) -> Design:
        raw = raw_columns(traits[self.trait], self.shape, values[:, self.trait])
        return np.nan_to_num((raw - self.centres) * self.scale).astype(np.float32)


@dataclass(frozen=True)
class Terms:
    """The columns of a regression: a constant, each part, and the products of some pairs."""

    traits: tuple[Trait, ...]
    parts: tuple[Part, ...]
    pairs: tuple[tuple[int, int], ...] = ()
    """Of parts."""

    @property
    def members(self) -> list[tuple[int, ...]]:
        """The parts of each term, in the order of the columns."""
        return [(), *((part,) for part in range(len(self.parts))), *self.pairs]

    @property
    def widths(self) -> list[int]:
        return [
            int(np.prod([len(self.parts[part].centres) for part in term])) for term in self.members
        ]

    def design(self, values: Floats) -> Design:
        """Person x column, from person x trait."""
        blocks = [part.columns(self.traits, values) for part in self.parts]
        design = np.ones((len(values), sum(self.widths)), np.float32)
        ends = np.cumsum(self.widths)
        for term, start, end in zip(self.members[1:], ends, ends[1:], strict=False):
            block = blocks[term[0]]
            if len(term) == 2:
                block = block[:, :, None] * blocks[term[1]][:, None, :]
            design[:, start:end] = block.reshape(len(values), end - start)
        return design


def raw_columns(trait: Trait, shape: Shape, values: Floats) -> Floats:
    column, missing = values[:, None], np.isnan(values)[:, None]
    if shape == "gap":
        return missing.astype(np.float64)
    if not trait.knots:
        levels = np.arange(len(trait.levels) if len(trait.levels) > 2 else 1)
        return np.where(missing, np.nan, column == levels)
    knots = np.array(trait.knots)
    if shape == "steps":
        return np.clip((column - knots[:-1]) / np.diff(knots), 0, 1)
    return column if shape == "line" else (column - (knots[0] + knots[-1]) / 2) ** 2


def smooth_terms(traits: Sequence[Trait], values: Floats) -> Terms:
    """Each trait by itself, with a parabola for a number."""
    wanted: list[tuple[int, Shape]] = [(trait, "line") for trait in range(len(traits))]
    for at, trait in enumerate(traits):
        if len(trait.knots) > 2:
            wanted.append((at, "curve"))
        if trait.knots and np.isnan(values[:, at]).any():
            wanted.append((at, "gap"))
    parts = [_part(traits, values, *one) for one in wanted]
    # Where columns are too many to vary by locality, the last ones go without.
    return Terms(tuple(traits), tuple(sorted(parts, key=lambda part: len(part.centres))))


def bent_terms(smooth: Terms, values: Floats, most_columns: int) -> Terms:
    """The same, then bands of numbers, then as many pairs of traits as fit."""
    traits, parts = smooth.traits, list(smooth.parts)
    room = most_columns - sum(smooth.widths)
    for at, trait in enumerate(traits):
        if 3 < len(trait.knots) <= room:
            parts.append(_part(traits, values, at, "steps"))
            room -= len(parts[-1].centres)

    def width(pair: tuple[int, int]) -> int:
        return len(parts[pair[0]].centres) * len(parts[pair[1]].centres)

    lines = [at for at, part in enumerate(parts) if part.shape == "line"]
    pairs = []
    for pair in sorted(combinations(lines, 2), key=width):
        if (room := room - width(pair)) >= 0:
            pairs.append(pair)
    return Terms(traits, tuple(parts), tuple(pairs))


def _part(traits: Sequence[Trait], values: Floats, trait: int, shape: Shape) -> Part:
    raw = raw_columns(traits[trait], shape, values[:, trait])
    if shape == "steps":
        scale = 1.0
    elif traits[trait].knots and shape != "gap":
        scale = 1 / (_TWO_LEVELS * float(np.nanstd(raw) or 1))
    else:
        scale = float(_TWO_LEVELS) if raw.shape[1] == 1 else 1.0
    return Part(trait, shape, tuple(np.nanmean(raw, axis=0).tolist()), scale)

"""Finding the numbers in a column that are sums of others.

Some row of an ordinary table often equals the sum of its neighbours. So each match is weighed in
bits: about -log2 of its chance in a table without totals. An exact match of large numbers weighs
much, and 2 = 1 + 1 next to nothing.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import TypeAlias

Support: TypeAlias = Callable[[int, Sequence[int]], float]
"""Bits for or against a row being the total of these others, from all but its number."""

_ROUNDINGS = (1000, 100, 50, 10, 5, 1, 0.1, 0.01, 0.001)
_UNEXPLAINED_ROW = 2.0
_DEEPEST = 5
# The bits from which a match is believed. They leave about one ordinary table in 100 in doubt.
_GRAND_TOTAL, _SUBTOTALS, _LONE_SUBTOTAL, _SCATTERED = 4.5, 5.5, 7.0, 7.0


@dataclass(frozen=True)
class Match:
    totals: tuple[int, ...]
    margin: float
    """Bits beyond those that it needs to be believed."""


class Numbers:
    """A column of numbers, none negative, and how closely its totals can be expected to fit."""

    def __init__(self, values: Sequence[float], *, withheld: bool = False) -> None:
        self.values = values
        self.withheld = withheld
        """Whether some parts are not given, so that a total may be far above the others."""
        thousandths = math.gcd(*(round(value * 1000) for value in set(values)))
        self._step = max(thousandths, 1) / 1000
        self._rounding = next((r for r in _ROUNDINGS if thousandths % round(r * 1000) == 0), 1)

    def fit(self, total: float, parts: float, count: int) -> float | None:
        """Bits for a total this near to the sum of `count` parts; None if it is too far."""
        gap = abs(total - parts)
        if total <= 0 or gap > 0.12 * total:
            return None
        if gap < 1e-6:
            return math.log2(total / self._step)
        coarser = (r for r in _ROUNDINGS if r > self._rounding and _is_multiple(total, r))
        if gap <= next(coarser, 0) / 2:
            return math.log2(total / min(self._step + 2 * gap, 4 * self._step))
        if gap <= max(self._rounding * math.ceil(math.sqrt(count) / 2), 0.01 * total) + 1e-6:
            return math.log2(total / (self._step + 2 * gap))
        return None

    def steps(self, value: float) -> float:
        """How many times the numbers' greatest common divisor."""
        return value / self._step

    def fit_of(self, total: int, parts: Sequence[int]) -> float | None:
        return self.fit(self.values[total], sum(self.values[row] for row in parts), len(parts))


def find_totals(numbers: Numbers, may_be_total: Callable[[int], bool], support: Support) -> Match:
    """The rows that are believed to be totals; failing those, the nearest thing to one."""
    rows, found = list(range(len(numbers.values))), list[int]()
    for _ in range(_DEEPEST):
        matches = (
            match
            for order in (rows, rows[::-1])
            for match in _Search(numbers, order, may_be_total, support).matches(bool(found))
        )
        best = max(matches, key=lambda match: match.margin, default=Match((), -math.inf))
        if best.margin < 0:
            break
        found += best.totals
        rows = sorted(set(rows).difference(found))
    return Match(tuple(sorted(found)), 0) if found else best


@dataclass(frozen=True)
class _Block:
    head: int
    end: int
    parts: int
    """How many are not 0."""
    bits: float


class _Search:
    """Totals that come before their parts. The caller also tries the rows in reverse."""

    def __init__(
        self,
        numbers: Numbers,
        rows: list[int],
        may_be_total: Callable[[int], bool],
        support: Support,
    ) -> None:
        self._numbers, self._support = numbers, support
        self._rows = [row for row in rows if numbers.values[row] > 0]
        self._values = [numbers.values[row] for row in self._rows]
        self._before = [0.0, *accumulate(self._values)]
        self._heads = [at for at, row in enumerate(self._rows) if may_be_total(row)]

    def matches(self, has_totals: bool) -> Iterator[Match]:
        if len(self._rows) < 3 or not self._heads:
            return
        # A table that has some totals is likely to have more.
        credit = 2.0 * has_totals
        yield from self._grand_total(credit)
        yield from self._total_with_a_remainder()
        yield from self._nested_totals()
        yield from self._totals_of_scattered_parts(credit)
        blocks = [block for head in self._heads if (block := self._block(head, head + 1))]
        yield from self._subtotals(blocks, credit)
        yield from self._totals_listed_first(credit)
        for block in blocks:
            if block.parts > 1:
                yield self._match(
                    [block], block.bits - _LONE_SUBTOTAL - math.log2(2 * len(self._rows))
                )

    def _match(self, blocks: Sequence[_Block], margin: float) -> Match:
        return Match(tuple(self._rows[block.head] for block in blocks), margin)

    def _grand_total(self, credit: float) -> Iterator[Match]:
        head = max(self._heads, key=self._values.__getitem__)
        total, count = self._values[head], len(self._rows) - 1
        bits = self._numbers.fit(total, self._before[-1] - total, count)
        if bits is None:
            return
        # It is rare for one town to match all of many others, but two are easily matched.
        at_an_end, is_exact = head in (0, count), math.isclose(2 * total, self._before[-1])
        is_uneven = is_exact and len(set(self._values)) > 2
        bits += min(count - 2, 4) if count > 2 else 1.1 if is_uneven else -0.5
        bits -= 0 if at_an_end else 3
        if count > 3 - at_an_end and total + is_uneven > 6 and is_exact:
            bits = max(bits, _GRAND_TOTAL)
        bits += self._support(self._rows[head], self._rows[:head] + self._rows[head + 1 :])
        yield Match((self._rows[head],), bits + credit - _GRAND_TOTAL)

    def _total_with_a_remainder(self) -> Iterator[Match]:
        """A first row somewhat above all the others together, since some are withheld or absent."""
        total, *parts = self._values
        # In a table sorted by size, a capital often stands so.
        is_near = len(parts) > 5 and total < 1.1 * sum(parts) and parts != sorted(parts)[::-1]
        if self._heads[0] == 0 and len(parts) > 2 and total > sum(parts):
            bits = self._support(self._rows[0], self._rows[1:])
            if is_near or self._numbers.withheld:
                yield Match((self._rows[0],), min(bits, 0))

    def _nested_totals(self) -> Iterator[Match]:
        """The whole, then large parts of it such as the mainland, and then every town."""
        for count in range(2, min(len(self._rows) - 2, 5)):
            heads, parts = self._values[:count], self._values[count:]
            if self._heads[:count] == list(range(count)) and min(heads) > max(parts):
                bits = self._numbers.fit(heads[0], sum(parts), len(parts))
                if bits is not None and heads[0] == max(heads) and 2 * min(heads) > heads[0]:
                    bits += min(len(parts) - 2, 4) + self._support(
                        self._rows[0], self._rows[count:]
                    )
                    yield Match(tuple(self._rows[:count]), bits - _LONE_SUBTOTAL)

    def _totals_of_scattered_parts(self, credit: float) -> Iterator[Match]:
        """The largest rows together equal the rest, as when regions are sorted in among towns."""
        order = sorted(range(len(self._rows)), key=self._values.__getitem__, reverse=True)
        values = [self._values[at] for at in order]
        before, heads = [0.0, *accumulate(values)], set(self._heads)
        for first in (0, 1):
            split = bisect_left(before, (before[-1] + before[first]) / 2 - 1e-6)
            regions, towns = before[split] - before[first], before[-1] - before[split]
            count = split - first
            if count < 2 or 2 * count > len(values) - split or not heads.issuperset(order[:split]):
                continue
            whole = self._numbers.fit(values[0], towns, len(values)) if first else 0
            if math.isclose(regions, towns) and whole is not None:
                # Any number of rows could have been taken, so only the last one's size is evidence.
                bits = math.log2(self._numbers.steps(values[split - 1])) + 2 * whole + credit
                bits += 2 * min(math.log2(values[split - 1] / values[split]), 1)
                together = max(order[first:split]) - min(order[first:split]) < count
                bits += 3 * (together and order != sorted(order) and order != sorted(order)[::-1])
                yield Match(tuple(self._rows[at] for at in order[:split]), bits - _SCATTERED)

    def _block(self, head: int, start: int) -> _Block | None:
        """The run of rows from `start` that comes nearest to adding up to the head."""
        total, before = self._values[head], self._before
        near = bisect_left(before, before[start] + total - 1e-6)
        ends = [end for end in (near - 1, near) if start < end < len(before)]
        if not ends:
            return None
        end = min(ends, key=lambda end: abs(before[end] - before[start] - total))
        count = end - start
        bits = self._numbers.fit(total, before[end] - before[start], count)
        if bits is None or (count == 1 and total != self._values[start]):
            return None
        # A region of one town is no evidence, since towns often have equal capacities.
        bits = bits + 0.5 * math.log2(count) if count > 1 else min(bits - 6, 0) / 4
        return _Block(
            head, end, count, bits + self._support(self._rows[head], self._rows[start:end])
        )

    def _subtotals(self, blocks: list[_Block], credit: float) -> Iterator[Match]:
        """The blocks that best explain the whole table, by weighted interval scheduling."""
        blocks = sorted(blocks, key=lambda block: block.end)
        ends = [block.end for block in blocks]
        best: list[tuple[float, int]] = [(0.0, -1)]
        for index, block in enumerate(blocks):
            gain = block.bits + _UNEXPLAINED_ROW * (block.end - block.head)
            best.append(max(best[-1], (best[bisect_right(ends, block.head)][0] + gain, index)))
        chosen, index = [], best[-1][1]
        while index >= 0:
            chosen.append(blocks[index])
            index = best[bisect_right(ends, blocks[index].head)][1]
        several = [block for block in chosen if block.parts > 1]
        if len(several) < 2 and not (several and len(chosen) > 1):
            return
        covered = {at for block in chosen for at in range(block.head, block.end)}
        # What is left over may be totals of a higher level.
        lowest = min(self._values[block.head] for block in several)
        largest = max(self._values[block.head] for block in several)
        cost = sum(
            _UNEXPLAINED_ROW
            * (
                0
                if value > largest and at in (0, len(self._rows) - 1)
                else 0.5
                if value > lowest
                else 1.5
            )
            for at, value in enumerate(self._values)
            if at not in covered
        )
        # Among many rows, some can always be cut into blocks.
        bits = sum(block.bits - 0.5 for block in chosen) + 1 - cost
        yield self._match(chosen, bits + credit - _SUBTOTALS)

    def _totals_listed_first(self, credit: float) -> Iterator[Match]:
        """The regions together, and then their towns in the same order."""
        for first in (0, 1):
            half = (self._before[-1] + self._before[first]) / 2
            middle = bisect_left(self._before, half)
            for split in (middle - 1, middle):
                if split - first < 2 or not set(range(first, split)) <= set(self._heads):
                    continue
                blocks, start = [], split
                for head in range(first, split):
                    if (block := self._block(head, start)) is None:
                        break
                    blocks.append(block)
                    start = block.end
                if len(blocks) == split - first and start == len(self._rows):
                    bits = sum(block.bits for block in blocks)
                    yield self._match(blocks, bits + credit - _SUBTOTALS - 1)


def _is_multiple(value: float, unit: float) -> bool:
    return round(value * 1000) % round(unit * 1000) == 0

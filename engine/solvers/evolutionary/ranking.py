"""Non-dominated sorting and crowding distance, for the most value and the fewest placed."""

from typing import NamedTuple

import numpy as np

from engine.native.compiling import subroutine
from engine.native.random import below
from engine.native.references import by_reference
from engine.problem.arrays import Bools, Floats, Ints, Words


@by_reference
class Ranking(NamedTuple):
    """By member: the two objectives, the three results, and then room to work."""

    value: Ints
    placed: Ints
    rank: Ints
    crowding: Floats
    survives: Bools
    order: Ints
    shuffled: Ints
    previous: Ints
    """The member before this one in its front."""
    last: Ints
    """By front."""
    starts: Ints
    """By number placed."""


def new_ranking(members: int, most_placed: int) -> Ranking:
    kinds = (np.int64,) * 3 + (np.float64, np.bool_) + (np.int64,) * 4
    by_member = [np.zeros(members, kind) for kind in kinds]
    return Ranking._make([*by_member, np.zeros(most_placed + 2, np.int64)])


@subroutine
def choose_survivors(ranking: Ranking, count: int, survivors: int, stream: Words) -> None:
    _sort(ranking, count, stream)
    for front in range(_assign_fronts(ranking, count)):
        size = _measure_crowding(ranking, front)
        if 0 < survivors < size:
            _put_least_crowded_first(ranking, size, survivors, stream)
        for place in range(size):
            ranking.survives[ranking.order[place]] = place < survivors
        survivors -= size


@subroutine
def _shuffle(members: Ints, count: int, stream: Words) -> None:
    for place in range(1, count):
        other = below(stream, place + 1)
        members[place], members[other] = members[other], members[place]


@subroutine
def _sort(ranking: Ranking, count: int, stream: Words) -> None:
    """By fewest placed and then most value, so that a member follows all that dominate it."""
    order, starts, placed, value = ranking.order, ranking.starts, ranking.placed, ranking.value
    for number in range(len(starts)):
        starts[number] = 0
    for member in range(count):
        ranking.shuffled[member], order[member] = member, -1
        starts[placed[member] + 1] += 1
    for number in range(1, len(starts)):
        starts[number] += starts[number - 1]
    _shuffle(ranking.shuffled, count, stream)
    for member in ranking.shuffled[:count]:
        place = starts[placed[member]]
        starts[placed[member]] += 1
        while place and order[place - 1] >= 0:
            ahead = order[place - 1]
            if placed[ahead] != placed[member] or value[ahead] >= value[member]:
                break
            order[place], place = ahead, place - 1
        order[place] = member


@subroutine
def _assign_fronts(ranking: Ranking, count: int) -> int:
    """Each member joins the first front whose latest member does not dominate it."""
    placed, value, fronts = ranking.placed, ranking.value, 0
    for member in ranking.order[:count]:
        front = 0
        while front < fronts:
            rival = ranking.last[front]
            is_twin = value[rival] == value[member] and placed[rival] == placed[member]
            if value[rival] < value[member] or is_twin:
                break
            front += 1
        ranking.previous[member] = ranking.last[front] if front < fronts else -1
        ranking.rank[member], ranking.last[front] = front, member
        fronts = max(fronts, front + 1)
    return fronts


@subroutine
def _measure_crowding(ranking: Ranking, front: int) -> int:
    """Also lists the front in `order`, and returns its size."""
    order, placed, value, size = ranking.order, ranking.placed, ranking.value, 0
    member = ranking.last[front]
    while member >= 0:
        order[size], member = member, ranking.previous[member]
        size += 1
    top, bottom = order[0], order[size - 1]
    per_case = 1.0 / max(1, placed[top] - placed[bottom])
    per_value = 1.0 / max(1, value[top] - value[bottom])
    for place in range(1, size - 1):
        above, under = order[place - 1], order[place + 1]
        ranking.crowding[order[place]] = (placed[above] - placed[under]) * per_case + (
            value[above] - value[under]
        ) * per_value
    ranking.crowding[top] = ranking.crowding[bottom] = np.inf
    return size


@subroutine
def _put_least_crowded_first(ranking: Ranking, size: int, wanted: int, stream: Words) -> None:
    """Quickselect, with ties broken at random."""
    order, crowding, low, high = ranking.order, ranking.crowding, 0, size - 1
    _shuffle(order, size, stream)
    while low < high:
        pivot, left, right = crowding[order[wanted]], low, high
        while left <= right:
            while crowding[order[left]] > pivot:
                left += 1
            while crowding[order[right]] < pivot:
                right -= 1
            if left <= right:
                order[left], order[right] = order[right], order[left]
                left, right = left + 1, right - 1
        if right < wanted:
            low = left
        if wanted < left:
            high = right

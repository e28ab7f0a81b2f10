"""The value of any middling pool, from 512 simulations that run side by side, one to a bit.

Whether a person suits a job is stratified over the simulations, and depends only on who and which
job. So plans share their draws, and the noise largely cancels between them.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from engine.models.estimator import Pool, Workspace
from engine.native.compiling import subroutine
from engine.native.random import scramble
from engine.native.vectors import WORD_LANES as LANES
from engine.native.vectors import any_bit, count_bits, load, splat, store
from engine.problem.arrays import Words

_SIMULATIONS = 64 * LANES
_VARIANTS = 256


@cache
def stratified_masks() -> Words:
    """Count x variant: a random set of that many simulations. A variant's sets are nested."""
    generator = np.random.default_rng(0)
    order = generator.permuted(np.tile(np.arange(_SIMULATIONS), (_VARIANTS, 1)), axis=1).T
    masks = np.zeros((_SIMULATIONS + 1, _VARIANTS, LANES), np.uint64)
    counts, variants = np.indices(order.shape)
    masks[counts + 1, variants, order >> 6] = np.uint64(1) << (order & 63).astype(np.uint64)
    return np.bitwise_or.accumulate(masks).ravel()


def scratch_words(people: int, jobs: int) -> int:
    return (3 * people * jobs + 3 * people + 2 * jobs) * LANES


class _Graphs(NamedTuple):
    """Each array holds a vector, with a bit for each simulation, by pair, person or job."""

    people: int
    jobs: int
    suits: Words
    holds: Words
    moves_to: Words
    """By pair: the job that the person would take, on the way to a free one."""
    jobless: Words
    can_move: Words
    moving: Words
    free: Words
    can_free: Words


@subroutine
def sliced(pool: Pool, workspace: Workspace, jobs: int) -> Any:
    people = pool.people
    pair, person = people * jobs * LANES, people * LANES
    by_pair = workspace.words
    by_person = by_pair[3 * pair :]
    by_job = by_person[3 * person :]
    graphs = _Graphs(
        people,
        jobs,
        by_pair,
        by_pair[pair:],
        by_pair[2 * pair :],
        by_person,
        by_person[person:],
        by_person[2 * person :],
        by_job,
        by_job[jobs * LANES :],
    )
    rounds = 4 if jobs <= 10 else 2 if jobs <= 20 else 1
    unfilled = 0
    for round_number in range(rounds):
        _draw(graphs, pool, workspace.masks, round_number)
        _match_greedily(graphs)
        while _find_paths(graphs):
            _augment(graphs)
        for job in range(jobs):
            unfilled += count_bits(load(graphs.free, job * LANES))
    return jobs - unfilled / (rounds * _SIMULATIONS)


@subroutine
def _draw(graphs: _Graphs, pool: Pool, masks: Words, round_number: int) -> None:
    pair = 0
    for person in range(pool.people):
        luck = np.int64(scramble(pool.hashes[person] + np.uint64(round_number)) >> np.uint64(1))
        # An odd step visits every variant, so no two jobs of one person share theirs.
        variant, step, dither = luck & 255, luck >> 8 & 255 | 1, (luck >> 16 & 1023) / 1024
        for profession in range(pool.professions):
            count = int(pool.chances[person, profession] * _SIMULATIONS + dither)
            for _ in range(pool.jobs[profession]):
                variant = (variant + step) % _VARIANTS
                store(graphs.suits, pair, load(masks, (count * _VARIANTS + variant) * LANES))
                pair += LANES


@subroutine
def _match_greedily(graphs: _Graphs) -> None:
    for job in range(graphs.jobs):
        store(graphs.free, job * LANES, ~splat(0))
    for person in range(graphs.people):
        jobless = ~splat(0)
        for job in range(graphs.jobs):
            pair, free = (person * graphs.jobs + job) * LANES, load(graphs.free, job * LANES)
            takes = jobless & free & load(graphs.suits, pair)
            store(graphs.holds, pair, takes)
            store(graphs.free, job * LANES, free ^ takes)
            jobless ^= takes
        store(graphs.jobless, person * LANES, jobless)


@subroutine
def _find_paths(graphs: _Graphs) -> Any:
    """Spread from the free jobs until, in each simulation, one jobless person can move."""
    for job in range(graphs.jobs):
        store(graphs.can_free, job * LANES, load(graphs.free, job * LANES))
    for person in range(graphs.people):
        store(graphs.can_move, person * LANES, splat(0))
        store(graphs.moving, person * LANES, splat(0))
    found, spreading = splat(0), True
    while spreading:
        spreading = False
        for person in range(graphs.people):
            at, row = person * LANES, person * graphs.jobs * LANES
            could_move = load(graphs.can_move, at)
            stuck = looking = ~(could_move | found)
            if not any_bit(looking):
                continue
            for job in range(0, graphs.jobs * LANES, LANES):
                takes = stuck & load(graphs.suits, row + job) & load(graphs.can_free, job)
                store(
                    graphs.moves_to,
                    row + job,
                    load(graphs.moves_to, row + job) & could_move | takes,
                )
                stuck ^= takes
            can_move = looking ^ stuck
            if not any_bit(can_move):
                continue
            spreading = True
            store(graphs.can_move, at, could_move | can_move)
            starts = can_move & load(graphs.jobless, at)
            store(graphs.moving, at, load(graphs.moving, at) | starts)
            store(graphs.jobless, at, load(graphs.jobless, at) ^ starts)
            found |= starts
            for job in range(0, graphs.jobs * LANES, LANES):
                leaves = can_move & load(graphs.holds, row + job)
                store(graphs.can_free, job, load(graphs.can_free, job) | leaves)
    return any_bit(found)


@subroutine
def _augment(graphs: _Graphs) -> None:
    """Movers take their jobs and displace the holders, who move in turn."""
    claimed, displacing = graphs.can_free, True
    while displacing:
        for job in range(0, graphs.jobs * LANES, LANES):
            store(claimed, job, splat(0))
        for person in range(graphs.people):
            moving, row = load(graphs.moving, person * LANES), person * graphs.jobs * LANES
            if any_bit(moving):
                for job in range(0, graphs.jobs * LANES, LANES):
                    takes = moving & load(graphs.moves_to, row + job)
                    store(graphs.holds, row + job, load(graphs.holds, row + job) & ~moving | takes)
                    store(claimed, job, load(claimed, job) | takes)
        for job in range(0, graphs.jobs * LANES, LANES):
            store(graphs.free, job, load(graphs.free, job) & ~load(claimed, job))
        anyone = splat(0)
        for person in range(graphs.people):
            displaced, row = splat(0), person * graphs.jobs * LANES
            for job in range(0, graphs.jobs * LANES, LANES):
                displaced |= load(claimed, job) & load(graphs.holds, row + job)
            displaced &= ~load(graphs.moving, person * LANES)
            store(graphs.moving, person * LANES, displaced)
            anyone |= displaced
        displacing = any_bit(anyone)

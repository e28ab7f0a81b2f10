"""One plain simulation: draw who suits which job, and find a maximum matching."""

import numpy as np

from engine.models.estimator import Pool, Workspace, new_workspace
from engine.native.compiling import subroutine
from engine.native.random import random_bits
from engine.native.vectors import lowest_bit
from engine.problem.arrays import Floats, Ints, Words

_ALL = np.uint64(2**64 - 1)


def matching_workspace(people: int, jobs: int, simulations: int) -> Workspace:
    words = jobs // 64 + 1
    return new_workspace(
        indices=np.array([simulations]),
        ints=np.zeros(6 * people + 2 * jobs, np.int64),
        words=np.zeros((people + 3) * words, np.uint64),
    )


def within_reach(openings: Ints, jobs: int, chances: Floats) -> Floats:
    """A taken job is within reach if its holder suits one that is: here in a mean field."""
    reached, holders = openings.astype(np.float64), np.sort(chances)[:: len(chances) // 16 + 1]
    for _ in range(3):
        makes_way = 1 - ((1 - holders) ** reached[:, None]).mean(axis=1)
        reached = openings + (jobs - openings) * makes_way
    return reached


@subroutine
def simulate(pool: Pool, workspace: Workspace, order: Ints, hired: Ints) -> int:
    """Add people in `order`, count in `hired` each who enlarges the matching, and return its size.

    Jobs are bits. Most people find a free job among the first that they try, so the rest of their
    row is drawn only if an augmenting path comes to them.
    """
    people, jobs = pool.people, 0
    for profession in range(pool.professions):
        jobs += pool.jobs[profession]
    width, ints, words = jobs // 64 + 1, workspace.ints, workspace.words
    holder, reached_by = ints[:jobs], ints[jobs : 2 * jobs]
    job_of, queue = ints[2 * jobs :], ints[2 * jobs + people :]
    drawn_from, drawn_to = queue[people:], queue[2 * people :]
    free, dead, seen, rows = words[:width], words[width:], words[2 * width :], words[3 * width :]
    for word in range(width):
        free[word], dead[word] = _lowest_bits(jobs - 64 * word), 0
    matched, first_free = 0, 0
    for place in range(people):
        if matched == jobs:
            break
        while not free[first_free]:
            first_free += 1
        newcomer = order[place]
        job_of[newcomer], drawn_from[newcomer], drawn_to[newcomer] = -1, first_free, first_free
        queue[0], head, tail, job = newcomer, 0, 1, -1
        while job < 0 and head < tail:
            person = queue[head]
            row = rows[person * width :]
            for word in range(first_free, width):
                while drawn_to[person] <= word:
                    row[drawn_to[person]] = _draw_word(pool, person, drawn_to[person])
                    drawn_to[person] += 1
                if row[word] & free[word]:
                    job = 64 * word + lowest_bit(row[word] & free[word])
                    reached_by[job] = person
                    break
            if job < 0:
                if head == 0:
                    _copy(dead, seen, width)
                for word in range(drawn_from[person]):
                    row[word] = _draw_word(pool, person, word)
                drawn_from[person] = 0
                for word in range(width):
                    new = row[word] & ~seen[word]
                    seen[word] |= new
                    while new:
                        taken = 64 * word + lowest_bit(new)
                        new &= new - np.uint64(1)
                        reached_by[taken], queue[tail] = person, holder[taken]
                        tail += 1
            head += 1
        if job < 0:
            # No path leads out of these jobs, now or later.
            _copy(seen, dead, width)
            continue
        free[job >> 6] ^= np.uint64(1) << np.uint64(job & 63)
        while job >= 0:
            person = reached_by[job]
            holder[job] = person
            job_of[person], job = job, job_of[person]
        hired[newcomer] += 1
        matched += 1
    return matched


@subroutine
def _copy(source: Words, target: Words, width: int) -> None:
    for word in range(width):
        target[word] = source[word]


@subroutine
def _lowest_bits(count: int) -> np.uint64:
    if count <= 0:
        return np.uint64(0)
    return _ALL >> np.uint64(max(0, 64 - count))


@subroutine
def _draw_word(pool: Pool, person: int, word: int) -> np.uint64:
    suited, start = np.uint64(0), -64 * word
    for profession in range(pool.professions):
        end, chance = start + pool.jobs[profession], pool.chances[person, profession]
        if chance > 0.0:
            suited |= random_bits(pool.stream, chance, _lowest_bits(end) & ~_lowest_bits(start))
        start = end
    return suited

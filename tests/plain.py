"""The models and the paper's operators, written for obviousness, with nothing from the engine."""

import itertools
import math

import numpy as np


def interview_chances(chances, jobs):
    """Each person's chance of work, over every order and in it every outcome."""
    hired = np.zeros(len(chances))

    def interview(order, openings, weight):
        if order and openings:
            chance = 1 - (1 - chances[order[0]]) ** openings
            hired[order[0]] += weight * chance
            interview(order[1:], openings - 1, weight * chance)
            interview(order[1:], openings, weight * (1 - chance))

    for order in itertools.permutations(range(len(chances))):
        interview(order, jobs, 1 / math.factorial(len(chances)))
    return hired


def matching_size(suits):
    """`suits` lists the jobs of each person."""
    holder = {}

    def place(person, tried):
        for job in suits[person]:
            if job not in tried:
                tried.add(job)
                if job not in holder or place(holder[job], tried):
                    holder[job] = person
                    return True
        return False

    return sum(place(person, set()) for person in range(len(suits)))


def coordination_value(chances, jobs):
    """Every graph. `chances` is person x profession."""
    by_job = np.repeat(chances, jobs, axis=1)
    pairs = list(zip(*np.nonzero(by_job), strict=True))
    value = 0.0
    for present in itertools.product((False, True), repeat=len(pairs)):
        suits = [[] for _ in chances]
        for person, job in itertools.compress(pairs, present):
            suits[person].append(job)
        weights = (by_job[p] if on else 1 - by_job[p] for p, on in zip(pairs, present, strict=True))
        value += math.prod(weights) * matching_size(suits)
    return value


def simulate_interview(chances, jobs, random):
    openings = jobs
    for chance in random.permutation(chances).tolist():
        openings -= random.random() < 1 - (1 - chance) ** openings
    return jobs - openings


def simulate_coordination(chances, jobs, random):
    by_job = np.repeat(chances, jobs, axis=1)
    return matching_size(
        [np.flatnonzero(row).tolist() for row in random.random(by_job.shape) < by_job]
    )


def as_matrix(locality_of, localities):
    return np.asarray(locality_of)[:, None] == np.arange(localities)


def flip_bits(matrix, random):
    return matrix ^ (random.random(matrix.shape) < 1 / matrix.size)


def swap_rows(matrix, random):
    first, second = random.integers(len(matrix), size=2)
    swapped = matrix.copy()
    swapped[[first, second]] = matrix[[second, first]]
    return swapped


def mutate(matrix, bitwise, random):
    if random.random() < bitwise:
        return flip_bits(matrix, random)
    return swap_rows(matrix, random) if random.random() < 0.5 else swap_rows(matrix.T, random).T


def cross(head, tail, cut):
    return np.concatenate([head.ravel()[:cut], tail.ravel()[cut:]]).reshape(head.shape)


def is_feasible(matrix, capacity):
    return (matrix.sum(axis=1) <= 1).all() and (matrix.sum(axis=0) <= capacity).all()


def repair(matrix, capacity, random):
    matrix = matrix.copy()
    for lines, limits in ((matrix, np.ones(len(matrix), int)), (matrix.T, capacity)):
        for line in np.flatnonzero(lines.sum(axis=1) > limits):
            ones = np.flatnonzero(lines[line])
            lines[line, random.permutation(ones)[limits[line] :]] = False
    return matrix


def gsemo(value_of, shape, capacity, evaluations, random, *, bitwise=0.5, repairs=True):
    """The paper's Algorithm 3. Returns the population as (value, ones, matrix)."""
    population = [(0.0, 0, np.zeros(shape, bool))]
    for _ in range(evaluations):
        child = mutate(population[random.integers(len(population))][2], bitwise, random)
        if repairs:
            child = repair(child, capacity, random)
        value, ones = value_of(child) if is_feasible(child, capacity) else -1, child.sum()
        if not any(v >= value and k <= ones and (v, k) != (value, ones) for v, k, _ in population):
            population = [z for z in population if not (value >= z[0] and ones <= z[1])]
            population.append((value, ones, child))
    return population


def correction_chances(chances, jobs):
    """Over every way that people can qualify, the jobs shared equally among those who do."""
    total = np.zeros(len(chances))
    for qualified in map(np.array, itertools.product([0, 1], repeat=len(chances))):
        likelihood = np.where(qualified, chances, 1 - np.asarray(chances)).prod()
        total += likelihood * qualified * min(1, jobs / max(qualified.sum(), 1))
    return total

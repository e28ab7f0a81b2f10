"""SplitMix64 on a state that is passed in, so that every run and thread has its own stream."""

from typing import Any

import numpy as np

from engine.native.compiling import subroutine
from engine.problem.arrays import Words


def new_stream(*seeds: int) -> Words:
    return np.random.SeedSequence(seeds).generate_state(1, np.uint64).astype(np.uint64)


@subroutine
def scramble(word: Any) -> np.uint64:
    mixed = np.uint64(word)
    mixed = (mixed ^ (mixed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    mixed = (mixed ^ (mixed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return mixed ^ (mixed >> np.uint64(31))


@subroutine
def random_word(stream: Words) -> np.uint64:
    stream[0] += np.uint64(0x9E3779B97F4A7C15)
    return scramble(stream[0])


@subroutine
def uniform(stream: Words) -> Any:
    """In [0, 1)."""
    return np.int64(random_word(stream) >> np.uint64(11)) * 2.0**-53


@subroutine
def below(stream: Words, bound: int) -> int:
    return int(uniform(stream) * bound)


@subroutine
def exponential(stream: Words) -> Any:
    return -np.log(1.0 - uniform(stream))


@subroutine
def random_bits(stream: Words, chance: float, among: np.uint64) -> np.uint64:
    """Keep each bit of `among` with this chance.

    Compares 64 uniform numbers with `chance` one binary digit at a time. Half of them are decided
    at each digit, so about eight words settle all.
    """
    kept = np.uint64(0)
    while among:
        digits = random_word(stream)
        chance *= 2.0
        if chance >= 1.0:
            chance -= 1.0
            kept |= among & ~digits
            among &= digits
        else:
            among &= ~digits
    return kept

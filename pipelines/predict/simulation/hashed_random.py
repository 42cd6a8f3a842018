"""Random numbers that are hashes of the seed, the source, the year and what each is for.

So a year does not depend on how the years are batched. Two versions of a network also meet the same luck, which makes
their difference precise.
"""

import numpy as np
from numpy.typing import NDArray

from warehouse.engine.trees import Floats, Integers

Keys = NDArray[np.uint64]
_ARRIVAL = 1


def mixed(keys: Keys, salt: Integers | int) -> Keys:
    """One step of SplitMix64."""
    bits: Keys = keys + np.atleast_1d(salt).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return bits ^ (bits >> np.uint64(31))


def uniform(keys: Keys, purpose: int) -> Floats:
    return ((mixed(keys, purpose) >> np.uint64(12)) + 0.5) / 2**52


def arrivals(keys: Keys, rate: Floats, years: range) -> tuple[Integers, Integers, Keys]:
    """A Poisson process for each source and year. Gives the source, the year and the key of each arrival."""
    source, year = np.arange(len(rate)).repeat(len(years)), np.tile(np.array(years, np.int64), len(rate))
    keys, left = mixed(keys[source], year), rate[source]
    found = [(source[:0], year[:0], keys[:0])]
    while len(source):
        keys = mixed(keys, 0x5EED)
        left = left + np.log(uniform(keys, _ARRIVAL))
        source, year, keys, left = source[left > 0], year[left > 0], keys[left > 0], left[left > 0]
        found.append((source, year, keys))
    source, year, keys = (np.concatenate(column) for column in zip(*found, strict=True))
    return source, year, keys

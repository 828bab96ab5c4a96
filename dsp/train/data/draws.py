"""Random choices that the makers of training material share."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

import numpy as np

Random = np.random.Generator
Item = TypeVar("Item")


def one_of(random: Random, items: Sequence[Item]) -> Item:
    return items[random.integers(len(items))]


def by_share(random: Random, shares: Mapping[Item, float]) -> Item:
    """The shares need not add up to one."""
    ends = np.cumsum(list(shares.values()))
    return list(shares)[int(np.searchsorted(ends, random.random() * ends[-1], "right"))]


def chance(random: Random, share: float) -> bool:
    return random.random() < share


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def gain_between(random: Random, low_db: float, high_db: float) -> float:
    return float(10 ** (random.uniform(low_db, high_db) / 20))

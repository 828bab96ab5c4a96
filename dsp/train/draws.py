"""Random choices that the makers of training material share."""
from collections.abc import Sequence
from typing import TypeVar

import numpy as np

Random = np.random.Generator
Item = TypeVar("Item")


def one_of(random: Random, items: Sequence[Item]) -> Item:
    return items[random.integers(len(items))]


def gain_between(random: Random, low_db: float, high_db: float) -> float:
    return float(10 ** (random.uniform(low_db, high_db) / 20))

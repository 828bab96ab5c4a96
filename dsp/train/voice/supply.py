"""Batches of examples. A scene costs about as much to make as to learn from, so other processes
make them, and each is used about three times. With eight, the network learns them by heart."""

import multiprocessing
from collections import deque
from concurrent.futures import Future, ProcessPoolExecutor

import numpy as np

from data.draws import Random
from voice.examples import Example, example
from voice.scenes import Stage, through_a_codec

FRESH_SHARE, KEPT_SCENES, MADE_AHEAD = 0.35, 3000, 80
# A codec is slow, so few scenes go through one, and those are kept several times.
CODED_EVERY, CODED_COPIES = 100, 5

_stages: list[Stage] = []  # for the other processes to inherit


def _make(seed: int, number: int, steps: int) -> list[Example]:
    random = np.random.default_rng([seed, number])
    scene = _stages[0].draw(random, steps)
    if number % CODED_EVERY == CODED_EVERY - 1:
        return CODED_COPIES * [example(through_a_codec(random, scene))]
    return [example(scene)]


class Supply:
    """A resumed run starts without the kept scenes, so it does not end as an unbroken one does."""

    def __init__(self, stage: Stage, steps: int, processes: int) -> None:
        _stages[:] = [stage]
        self._maker = ProcessPoolExecutor(processes, multiprocessing.get_context("fork"))
        self._coming: deque[Future[list[Example]]] = deque()
        self._kept: deque[Example] = deque(maxlen=KEPT_SCENES)
        self._steps, self._ordered, self._owed = steps, 0, 0.0

    def batch(self, random: Random, count: int) -> list[Example]:
        self._owed += count * (FRESH_SHARE if len(self._kept) > 10 * count else 1)
        while self._owed >= 1:
            while len(self._coming) < MADE_AHEAD:
                self._coming.append(self._maker.submit(
                    _make, int(random.integers(2**62)), self._ordered, self._steps))
                self._ordered += 1
            self._kept.extend(self._coming.popleft().result())
            self._owed -= 1
        return [self._kept[i] for i in random.choice(len(self._kept), count, replace=False)]

    def close(self) -> None:
        self._maker.shutdown(cancel_futures=True)

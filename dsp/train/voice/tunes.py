"""Lines over time for made-up singers and instruments, with a value for each hop of psola.py."""

import numpy as np
from scipy import ndimage  # type: ignore[import]

from data.draws import Random, one_of
from gguf_file import Array
from voice.psola import HOPS_PER_SECOND

# In semitones: major, minor and pentatonic.
SCALES = np.array([[0, 2, 4, 5, 7, 9, 11, 12, 14], [0, 2, 3, 5, 7, 8, 10, 12, 14],
                   [0, 3, 5, 7, 7, 10, 12, 12, 15]])


def wander(random: Random, hops: int, seconds: float) -> Array:
    """A smooth random line with a deviation near 1."""
    knots = np.arange(0, hops + seconds * HOPS_PER_SECOND, seconds * HOPS_PER_SECOND)
    return np.asarray(np.interp(np.arange(hops), knots, random.normal(size=len(knots))))


def ages(onsets: Array) -> Array:
    """The seconds since the last onset."""
    hops = np.arange(len(onsets))
    return np.asarray((hops - np.maximum.accumulate(hops * onsets)) / HOPS_PER_SECOND)


def melody(random: Random, onsets: Array, lowest_hz: float, looseness: float) -> Array:
    """The pitch, with a new note where `onsets` is true. A loose one slides, scoops and wavers."""
    hops, notes, age = len(onsets), np.cumsum(onsets) % len(onsets), ages(onsets)
    degrees = np.abs((np.cumsum(random.choice([-2, -1, -1, 0, 0, 1, 1, 2], hops))
                      + random.integers(16)) % 16 - 8)
    semitones = ndimage.gaussian_filter1d(
        SCALES[random.integers(len(SCALES))][degrees[notes]].astype(float),
        0.01 + looseness * random.uniform(1.5, 7))
    scoops = (random.uniform(0, 2.5) * random.random(hops) ** 2)[notes] * np.exp(
        -age / random.uniform(0.04, 0.12))
    vibrato = np.sin(2 * np.pi * random.uniform(4.5, 7) / HOPS_PER_SECOND * np.arange(hops))
    semitones += looseness * (
        one_of(random, [0, 0.3, 0.8]) * random.random() * vibrato * np.minimum(age / 0.3, 1)
        + random.uniform(0.03, 0.3) * wander(random, hops, 0.12)
        + 0.06 * wander(random, hops, 0.015) - ndimage.uniform_filter1d(scoops, 5))
    return np.asarray(lowest_hz * 2 ** (semitones / 12))

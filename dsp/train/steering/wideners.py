"""Effects that make ordinary stereo look encoded, worked on the covariances of a scene."""

import numpy as np

from data.draws import Random, chance, gain_between
from gguf_file import Array
from steering.bridge import BANDS, IMAGINARY, LEFT, REAL, RIGHT


def widened(random: Random, seen: Array) -> Array:
    """The side is turned up, or gets an echo or a reverberation of the middle."""
    total = seen[:, LEFT] + seen[:, RIGHT]
    mid, side = total / 2 + seen[:, REAL], total / 2 - seen[:, REAL]
    cross = (seen[:, LEFT] - seen[:, RIGHT]) / 2 - 1j * seen[:, IMAGINARY]
    if chance(random, 0.5):
        gain = gain_between(random, 1, 7)
        side, cross = gain ** 2 * side, gain * cross
    else:
        bands = np.arange(BANDS)
        gains = gain_between(random, -20, -4) * (bands >= random.integers(BANDS // 2))
        if chance(random, 0.5):  # its phase differs from band to band, and within the wide ones
            coherence = 1 / (1 + (bands / random.uniform(20, 100)) ** 4)
            echo = gains * coherence * np.exp(2j * np.pi * random.random(BANDS))
            side = side + gains ** 2 * mid + 2 * (echo * cross).real
            cross = cross + echo.conj() * mid
        else:
            side = side + gains ** 2 * np.roll(mid, random.integers(1, 20), 0)
    half = (mid + side) / 2
    parts = [np.abs(half + cross.real), np.abs(half - cross.real), (mid - side) / 2, -cross.imag]
    return np.asarray(np.stack(parts, 1), "f4")

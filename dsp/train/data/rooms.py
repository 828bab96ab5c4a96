"""Reverberation without the direct sound, of measured and of made-up rooms."""

from pathlib import Path

import numpy as np

from data.draws import Random, chance, log_uniform, one_of
from data.loader import RATE_HZ, Sound, load
from data.mixer import noise, unit
from data.splits import Split
from gguf_file import Array

# What comes sooner than this after the direct sound is no ambience.
EARLY_S = 0.015
MEASURED_SHARE = 0.3
LONGEST_S = 3


def _made_up(random: Random, channels: int) -> Array:
    decay_s = log_uniform(random, 0.25, LONGEST_S)
    seconds = np.arange(int(decay_s * RATE_HZ)) / RATE_HZ
    envelope = 10 ** (-3 * seconds / decay_s) * (seconds > random.uniform(0.5, 2) * EARLY_S)
    tails = noise(random, (channels, len(seconds)), 0) * envelope
    if chance(random, 0.5):  # the treble dies first
        dark = unit(noise(random, tails.shape, 0.9)) * np.sqrt(channels) * envelope
        tails = tails * envelope + dark
    if chance(random, 0.3):  # single walls are heard first
        density = np.minimum((seconds / random.uniform(0.05, 0.3)) ** 3 + 1e-3, 1)
        tails *= (random.random(tails.shape) < density) / np.sqrt(density)
    return np.asarray(tails)


def _measured(random: Random, response: Sound, channels: int) -> Array:
    """Each pair is played at a speed of its own, which makes it unrelated to the others."""
    direct = int(np.abs(response.samples).max(1).argmax())
    tails = np.array(response.samples[direct:direct + LONGEST_S * RATE_HZ].T, np.float32)
    tails[:, :int(EARLY_S * RATE_HZ)] = 0
    at, size = np.arange(tails.shape[1]), random.uniform(0.8, 1.3)
    return np.stack([np.interp(at * size * (1 + 0.03 * (c // 2)), at, tails[c % 2], right=0)
                     for c in range(channels)])


def room(random: Random, measured: list[Sound], channels: int) -> Array:
    """An impulse response for each channel, with an energy of one in all."""
    tails = (_measured(random, one_of(random, measured), channels)
             if measured and chance(random, MEASURED_SHARE) else _made_up(random, channels))
    return np.asarray(tails / np.sqrt(np.square(tails).sum()), np.float32)


def fixed_rooms(corpus: Path, split: Split, count: int, channels: int) -> list[Array]:
    """The same in every run, with others for training than for the rest."""
    random, measured = np.random.default_rng(split == "train"), load(corpus, "rooms", split)
    return [room(random, measured, channels) for _ in range(count)]

"""What the corpus lacks, and the network must not take for dialogue: singing, solo instruments,
test tones and noise. Each is mono, at RATE_HZ."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage, signal  # type: ignore[import]

from data.loader import RATE_HZ, Sound
from gguf_file import Array

WINDOW, HOP = 1024, 256
HOPS_PER_SECOND = RATE_HZ / HOP
HZ = np.fft.rfftfreq(WINDOW, 1 / RATE_HZ)
TOP_HARMONIC_HZ = 15000
SCALE = np.array([0, 2, 4, 5, 7, 9, 11, 12, 14])
RMS = 0.04


def _spectra(samples: Array) -> Array:
    return np.asarray(signal.stft(samples.astype(np.float32), nperseg=WINDOW,
                                  noverlap=WINDOW - HOP)[2])


def _samples(spectra: Array) -> Array:
    samples = signal.istft(spectra.astype(np.complex64), noverlap=WINDOW - HOP)[1]
    return np.asarray(samples * (RMS / (samples.std() + 1e-12)))


def _wander(random: Generator, hops: int, seconds: float) -> Array:
    """A smooth random line with a deviation near 1."""
    knots = np.arange(0, hops + seconds * HOPS_PER_SECOND, seconds * HOPS_PER_SECOND)
    return np.asarray(np.interp(np.arange(hops), knots, random.normal(size=len(knots))))


def _melody(random: Generator, onsets: Array, lowest_hz: float, looseness: float) -> Array:
    """The pitch at each hop, with a new note where `onsets` is true."""
    hops = len(onsets)
    degrees = np.abs(np.cumsum(random.integers(-2, 3, hops)) % 16 - 8)
    semitones = ndimage.uniform_filter1d(SCALE[degrees[np.cumsum(onsets) % hops]].astype(float),
                                         1 + int(looseness * random.uniform(4, 20)))
    vibrato = np.sin(2 * np.pi * random.uniform(4.5, 7) / HOPS_PER_SECOND * np.arange(hops))
    semitones += looseness * (
        random.uniform(0, 0.7) * vibrato * np.clip(0.5 + _wander(random, hops, 0.4), 0, 1)
        + random.uniform(0.05, 0.25) * _wander(random, hops, 0.12)
        + 0.05 * _wander(random, hops, 0.015))
    return np.asarray(lowest_hz * 2 ** (semitones / 12))


def _buzz(pitch_hz: Array) -> Array:
    """The spectra of equally strong harmonics, at the power of unit noise."""
    hz = np.interp(np.arange(len(pitch_hz) * HOP) / HOP, np.arange(len(pitch_hz)), pitch_hz)
    half_phase = np.pi * ((np.cumsum(hz) / RATE_HZ) % 1) + 1e-7
    harmonics = max(1, TOP_HARMONIC_HZ // pitch_hz.max())
    pulses = np.sin((2 * harmonics + 1) * half_phase) / np.sin(half_phase) - 1
    return _spectra(pulses / np.sqrt(2 * harmonics))[:, :len(pitch_hz)]


def _hiss(random: Generator, hops: int) -> Array:
    return _spectra(random.normal(size=hops * HOP))[:, :hops]


def singing(random: Generator, speaker: Sound, hops: int) -> Array:
    """A vocoder: the speaker's words, with their vowels held on the notes of a tune."""
    power = np.abs(_spectra(speaker.excerpt(random, hops * HOP)[0])) ** 2
    total = power.sum(axis=0) + 1e-20
    voiced = (power[HZ < 2000].sum(axis=0) > 0.7 * total) & (total > 0.1 * total.mean())
    rise = np.diff(voiced.astype(int), prepend=0) > 0
    holds = np.exp(random.uniform(0.3, 1.9, len(total)))[np.cumsum(rise) % len(total)]
    clock = np.cumsum(np.where(voiced, holds, 1.3))
    source = np.searchsorted(clock, np.arange(hops))
    envelope = ndimage.gaussian_filter(power, (2.5, 1))[:, source] ** 0.5
    envelope = ndimage.uniform_filter1d(envelope, 5, axis=1)
    onsets = (np.diff(np.cumsum(rise)[source], prepend=0) > 0) | (random.random(hops) < 0.008)
    pitch_hz = _melody(random, onsets, np.exp(random.uniform(np.log(105), np.log(310))), 1)
    voicing = ndimage.uniform_filter1d(voiced[source].astype(np.float32), 5)
    voicing = voicing / (1 + (HZ[:, None] / random.uniform(4000, 12000)) ** 2)
    breath = 1.03 - voicing
    return _samples(envelope * (voicing * _buzz(pitch_hz) + breath * _hiss(random, hops)))


def _colour(random: Generator, slope: float) -> Array:
    bumps = np.interp(np.log(HZ + 50), np.linspace(4, 10, 14), random.normal(size=14))
    return np.asarray((HZ + 50) ** -slope * np.exp(random.uniform(0, 1) * bumps))[:, None]


def solo(random: Generator, hops: int) -> Array:
    """A tune on one instrument, bowed, plucked or electronic."""
    onsets = random.random(hops) < np.exp(random.uniform(0, 2.2)) / HOPS_PER_SECOND
    pitch_hz = _melody(random, onsets, np.exp(random.uniform(np.log(55), np.log(700))),
                       random.choice([0, 0.3, 1]))
    age = np.arange(hops) - np.maximum.accumulate(np.where(onsets, np.arange(hops), 0))
    decay = np.exp(-age / HOPS_PER_SECOND * random.choice([0, 2, 8]) * (1 + HZ[:, None] / 3000))
    return _samples(_colour(random, random.uniform(0.5, 2)) * decay * _buzz(pitch_hz))


def tone(random: Generator, hops: int) -> Array:
    """A sine, steady or swept."""
    ends = random.uniform(np.log(50), np.log(8000), random.integers(1, 3))
    hz = np.exp(np.linspace(ends[0], ends[-1], hops * HOP))
    return np.asarray(RMS * np.sqrt(2) * np.sin(2 * np.pi * np.cumsum(hz) / RATE_HZ))


def noise(random: Generator, hops: int) -> Array:
    """Steady, swelling like wind, or in bursts like blows and shots."""
    strikes = (random.random(hops) < 2 / HOPS_PER_SECOND) * random.random(hops)
    level = [np.ones(hops), np.ones(hops), np.exp(0.7 * _wander(random, hops, 0.7)),
             0.01 + signal.lfilter([1], [1, -random.uniform(0.7, 0.98)], strikes)]
    return _samples(_colour(random, random.uniform(0, 1.2)) * level[random.integers(len(level))]
                    * _hiss(random, hops))

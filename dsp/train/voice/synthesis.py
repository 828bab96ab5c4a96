"""What the corpus lacks, and the network must not take for a voice: solo instruments, small bands,
test tones and noise. Each is mono, at RATE_HZ."""

import functools
from collections.abc import Callable

import numpy as np
from scipy import signal  # type: ignore[import]

from data import mixer
from data.draws import Random, chance, gain_between, log_uniform, one_of
from data.loader import RATE_HZ
from gguf_file import Array
from voice.psola import HOP, HOPS_PER_SECOND
from voice.tunes import SCALES, ages, melody, wander

WINDOW = 4 * HOP
HZ = np.fft.rfftfreq(WINDOW, 1 / RATE_HZ)
TOP_HARMONIC_HZ = 15000
BAR_STEPS = 8


def _shaped(samples: Array, gains: Array) -> Array:
    """`gains` is frequencies by hops."""
    spectra = signal.stft(samples.astype(np.float32), nperseg=WINDOW, noverlap=WINDOW - HOP)[2]
    spectra[:, :-1] *= gains
    spectra[:, -1] = 0
    return np.asarray(signal.istft(spectra, noverlap=WINDOW - HOP)[1])


def _buzz(pitch_hz: Array) -> Array:
    """Equally strong harmonics."""
    hz = np.interp(np.arange(len(pitch_hz) * HOP) / HOP, np.arange(len(pitch_hz)), pitch_hz)
    half_phase = np.pi * ((np.cumsum(hz) / RATE_HZ) % 1) + 1e-7
    harmonics = max(1, TOP_HARMONIC_HZ // pitch_hz.max())
    return np.asarray(np.sin((2 * harmonics + 1) * half_phase) / np.sin(half_phase) - 1)


def _colour(random: Random, slope: float) -> Array:
    bumps = np.interp(np.log(HZ + 50), np.linspace(4, 10, 14), random.normal(size=14))
    return np.asarray((HZ / 50 + 1) ** -slope * np.exp(random.uniform(0, 1) * bumps))[:, None]


def solo(random: Random, frames: int) -> Array:
    """A tune on one instrument, bowed, blown, plucked or electronic."""
    onsets = random.random(frames // HOP) < log_uniform(random, 1, 9) / HOPS_PER_SECOND
    pitch_hz = melody(random, onsets, log_uniform(random, 55, 700), one_of(random, [0, 0.3, 1]))
    age = ages(onsets)
    decay = np.exp(-age * one_of(random, [0, 2, 8]) * (1 + HZ[:, None] / 3000))
    swell = 1 - one_of(random, [0, 0.9]) * np.exp(-age / random.uniform(0.02, 0.15))
    return _shaped(_buzz(pitch_hz), _colour(random, random.uniform(0.5, 2)) * decay * swell)


def _strings(random: Random, root_hz: float, ring_s: float) -> Callable[[int], Array]:
    """An instrument that is struck or plucked: from semitones to a note."""
    time = np.arange(int(2 * ring_s * RATE_HZ), dtype=np.float32) / RATE_HZ
    number = np.arange(1, random.integers(4, 20))
    partials = number * np.sqrt(1 + one_of(random, [0, 1e-4, 6e-4]) * number ** 2)
    strengths = np.abs(np.sin(number * random.uniform(0.3, 1.5))) / number ** random.uniform(0.5, 2)
    rates = number ** random.uniform(0.2, 1) / ring_s * random.uniform(0.5, 2)
    envelopes = np.exp(-np.outer(rates.astype(np.float32), time)) * np.minimum(
        time / log_uniform(random, 0.001, 0.02), 1)

    @functools.cache
    def note(semitones: int) -> Array:
        turns = (2 * np.pi * root_hz * 2 ** (semitones / 12) * partials).astype(np.float32)
        heard = (strengths * (turns < 2 * np.pi * TOP_HARMONIC_HZ)).astype(np.float32)
        return np.asarray(heard @ (envelopes * np.sin(np.outer(turns, time))))
    return note


def _drums(random: Random) -> list[Array]:
    time = np.arange(RATE_HZ // 3) / RATE_HZ

    def skin(hz: float, ring_s: float) -> Array:
        fall = random.uniform(0.01, 0.05) * (1 - np.exp(-time / 0.025))
        return np.asarray(np.sin(2 * np.pi * hz * (time + fall)) * np.exp(-time / ring_s))

    def rattle(low_hz: float, ring_s: float) -> Array:
        band = signal.butter(1, [low_hz, min(5 * low_hz, 18000)], "band", fs=RATE_HZ)
        return np.asarray(signal.lfilter(*band, random.normal(size=len(time)))
                          * np.exp(-time / ring_s))

    return [skin(random.uniform(42, 75), random.uniform(0.04, 0.15)),
            0.6 * skin(random.uniform(130, 300), 0.04)
            + rattle(random.uniform(500, 1500), random.uniform(0.02, 0.1)),
            random.uniform(0.05, 0.3) * rattle(random.uniform(3000, 8000), 0.03)]


def band(random: Random, frames: int) -> Array:
    """Chords on a piano or a guitar, to a beat, often with bass and drums."""
    step = int(30 * RATE_HZ / random.uniform(65, 170))
    scale, root_hz = SCALES[random.integers(2)][:7], log_uniform(random, 98, 262)
    degrees = random.integers(7, size=frames // step // BAR_STEPS + 1)

    def track(sounds: Callable[[int], list[Array]], density: float, hold: float) -> Array:
        row, pattern = np.zeros(frames + 5 * RATE_HZ, np.float32), random.random(BAR_STEPS)
        strum, length = int(one_of(random, [0, 0.004, 0.015]) * RATE_HZ), int(hold * step)
        for i in np.flatnonzero(np.resize(pattern <= max(density, pattern.min()), frames // step)):
            for k, sound in enumerate(sounds(int(i))):
                held = sound[:length] * np.float32(random.uniform(0.6, 1))
                held[-2 * HOP:] *= np.linspace(1, 0, 2 * HOP, dtype=np.float32)
                row[i * step + k * strum:][:len(held)] += held
        return mixer.unit(row[:frames])

    def chord(i: int, thirds: range | list[int]) -> list[int]:
        places = [degrees[i // BAR_STEPS] + 2 * (third % 3) + 7 * (third // 3) for third in thirds]
        return [int(scale[place % 7] + 12 * (place // 7)) for place in places]

    def part(hz: float, notes: int, picked: bool) -> Array:
        note = _strings(random, hz, log_uniform(random, 0.15, 0.9))
        return track(lambda i: [note(semitones) for semitones in chord(
            i, [int(random.integers(notes))] if picked else range(notes))],
            random.uniform(0.5 if picked else 0.2, 1), one_of(random, [0.6, 1, 2, 4]))

    row = part(root_hz, int(random.integers(3, 6)), chance(random, 0.4))
    if chance(random, 0.2):
        row = mixer.unit(np.tanh(row * log_uniform(random, 1, 10)))
    if chance(random, 0.4):
        row += gain_between(random, -8, 2) * part(2 * root_hz, 5, True)
    if chance(random, 0.7):
        row += gain_between(random, -6, 4) * part(root_hz / 4, 2, True)
    for drum, level_db in zip(_drums(random), (0, -3, -14)) if chance(random, 0.6) else ():
        row += gain_between(random, level_db - 8, level_db + 2) * track(
            lambda _: [drum], 1 if level_db < -10 else 0.25, 4)
    return row


def tone(random: Random, frames: int) -> Array:
    """A sine, steady or swept."""
    ends = random.uniform(np.log(50), np.log(8000), random.integers(1, 3))
    hz = np.exp(np.linspace(ends[0], ends[-1], frames))
    return np.asarray(np.sin(2 * np.pi * np.cumsum(hz) / RATE_HZ))


def noise(random: Random, frames: int) -> Array:
    """Steady, swelling like wind, or in bursts like blows and shots."""
    hops = frames // HOP
    strikes = (random.random(hops) < 2 / HOPS_PER_SECOND) * random.random(hops)
    level = [np.ones(hops), np.exp(0.7 * wander(random, hops, 0.7)),
             0.01 + signal.lfilter([1], [1, -random.uniform(0.7, 0.98)], strikes)]
    return _shaped(random.normal(size=frames),
                   _colour(random, random.uniform(0, 1.2)) * one_of(random, level))

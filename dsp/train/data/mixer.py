"""The mixing that every model's scenes share. Signals have a row for each channel."""

import numpy as np
from scipy import fft, signal  # type: ignore[import]

from data.draws import Random, one_of
from data.loader import RATE_HZ, Sound
from gguf_file import Array


def power(rows: Array) -> float:
    """Of samples or of spectra, summed over the channels."""
    return float(np.vdot(rows, rows).real) / int(rows.shape[-1])


def unit(rows: Array) -> Array:
    """With a power of one, unless it is silent."""
    return rows * np.float32(1 / np.sqrt(power(rows) + 1e-12))


def panned(way: float | Array) -> Array:
    """Two gains that keep the power: the first alone at 0, and the second alone at 1."""
    return np.array([np.cos(way * np.pi / 2), np.sin(way * np.pi / 2)], np.float32)


def widened(pair: Array, side_gain: float) -> Array:
    side = (pair[0] - pair[1]) * np.float32((side_gain - 1) / 2)
    return np.stack([pair[0] + side, pair[1] - side])


def noise(random: Random, shape: tuple[int, ...], pole: float) -> Array:
    """White at a pole of 0, and darker towards 1."""
    white = random.standard_normal(shape, np.float32)
    if pole == 0:
        return white
    return np.asarray(signal.lfilter([1], [1, -pole], white), np.float32)


def with_pause(random: Random, rows: Array) -> Array:
    """Silent for up to half of its length."""
    distance = np.abs(np.linspace(0, 1, rows.shape[-1], dtype=np.float32) - random.random())
    return np.asarray(rows * np.clip(200 * (distance - random.uniform(0.03, 0.25)), 0, 1))


def reverberated(row: Array, room: Array) -> Array:
    """What a room adds to one row of samples, at a power of one."""
    mixer = Mixer(fft.next_fast_len(len(row), real=True))
    return unit(mixer.samples(mixer.spectra(row) * mixer.spectra(room))[:, :len(row)])


def high_pass(hz: Array, cutoff_hz: float) -> Array:
    """The gains of a Butterworth filter of second order."""
    rise = np.square(hz / cutoff_hz)
    return np.asarray(rise / np.sqrt(1 + rise * rise))


def low_pass(hz: Array, cutoff_hz: float) -> Array:
    return np.asarray(1 / np.sqrt(1 + np.square(np.square(hz / cutoff_hz))))


def band_limit(hz: Array, cutoff_hz: float) -> Array:
    """As steep as a resampler's or a codec's."""
    return np.asarray(np.clip((1 - hz / cutoff_hz) * 15, 0, 1) ** 2)


def equaliser(random: Random, hz: Array, deviation_db: float, tilt_db: float) -> Array:
    """Random bumps, and a tilt per octave about 500 Hz."""
    octaves = np.linspace(-4, 5, 10)
    db = random.normal(0, deviation_db, 10) + tilt_db * np.minimum(octaves, 3)
    return np.asarray(np.interp(hz, 500 * 2 ** octaves, 10 ** (db / 20)), np.float32)


class Mixer:
    """Mixes in the spectra of whole signals of one length. Filters, delays and rooms are products
    there, and a tail goes round to the beginning, as if the sound had been playing before."""

    def __init__(self, frames: int) -> None:
        self.frames = frames
        self.hz = fft.rfftfreq(frames, 1 / RATE_HZ).astype(np.float32)

    def spectra(self, rows: Array) -> Array:
        """They have about twice the power() of the samples."""
        return np.asarray(fft.rfft(np.asarray(rows, np.float32), self.frames)
                          * np.float32(np.sqrt(2 / self.frames)))

    def samples(self, spectra: Array) -> Array:
        return np.asarray(fft.irfft(spectra, self.frames) * np.float32(np.sqrt(self.frames / 2)))

    def played(self, random: Random, sound: Sound, octaves: float = 0) -> Array:
        """The spectra of an excerpt, up to so many octaves faster or slower, at a power of one."""
        if octaves == 0:
            return unit(self.spectra(sound.excerpt(random, self.frames)))
        speed = 2 ** one_of(random, [0, random.uniform(-octaves, octaves)])
        found = fft.rfft(sound.excerpt(random, fft.next_fast_len(int(self.frames * speed), True)))
        spectra = np.zeros((len(found), len(self.hz)), np.complex64)
        spectra[:, :found.shape[1]] = found[:, :len(self.hz)]
        return unit(spectra)

    def delay(self, seconds: float) -> Array:
        """As a product of coarse and fine turns, which costs far less than one for each bin."""
        fine = 512
        turn = -2j * np.pi * seconds * RATE_HZ / self.frames
        turns = [np.exp(turn * steps).astype(np.complex64)
                 for steps in (np.arange(0, len(self.hz), fine), np.arange(fine))]
        return np.asarray(np.outer(*turns)).ravel()[:len(self.hz)]

"""Gives speech another pitch and pace, and keeps the voice: pitch-synchronous overlap-add, after
Moulines and Charpentier (1990). Lines over time have a value for each hop."""

import functools

import numpy as np
from scipy import fft, ndimage, signal  # type: ignore[import]

from data.loader import RATE_HZ
from gguf_file import Array

HOP = 240
HOPS_PER_SECOND = RATE_HZ / HOP
LOWEST_HZ, HIGHEST_HZ = 60, 600
# Pitch is found in the lows, at a sixth of the rate.
DECIMATION, LOW_WINDOW = 6, 320
VOICED_CORRELATION = 0.55


@functools.cache
def _hann(half: int) -> Array:
    return np.hanning(2 * half + 1)[:-1].astype(np.float32)


def _pitch(lows: Array) -> tuple[Array, Array]:
    """Each hop's period in frames, and how well it repeats (Boersma, 1993)."""
    window = _hann(LOW_WINDOW // 2)
    frames = np.lib.stride_tricks.sliding_window_view(
        np.pad(lows, LOW_WINDOW // 2), LOW_WINDOW)[:-1:HOP // DECIMATION] * window
    lags = np.arange(RATE_HZ // DECIMATION // HIGHEST_HZ, RATE_HZ // DECIMATION // LOWEST_HZ)

    def correlation(rows: Array) -> Array:
        sums = fft.irfft(np.abs(fft.rfft(rows, 512)) ** 2)
        return np.asarray(sums[..., lags] / (sums[..., :1] + 1e-12))

    likeness = correlation(frames) / correlation(window)
    # Of a period and its multiples, the shortest wins.
    best = ndimage.uniform_filter1d(likeness - 0.07 * np.log2(lags), 3, 0).argmax(1)
    return (ndimage.median_filter(lags[best] * DECIMATION, 7),
            ndimage.median_filter(likeness[np.arange(len(best)), best], 5))


class Utterance:
    """Speech, cut into grains at its pulses, and at every hop where it has none."""

    def __init__(self, samples: Array) -> None:
        self.samples = np.pad(samples, (0, RATE_HZ // 10))
        self.hops = len(samples) // HOP
        lows = signal.sosfilt(signal.butter(2, [LOWEST_HZ, 1100], "band", fs=RATE_HZ, output="sos"),
                              self.samples).astype(np.float32)
        periods, likeness = (line[:self.hops] for line in _pitch(lows[::DECIMATION]))
        self.power = ndimage.uniform_filter1d(
            np.square(lows[:self.hops * HOP]).reshape(-1, HOP).mean(1), 7).clip(1e-12)
        self.voiced = (likeness > VOICED_CORRELATION) & (self.power > 0.01 * self.power.mean())
        self.pitch_hz = RATE_HZ / ndimage.uniform_filter1d(periods.astype(float), 3)
        self.usual_hz = float(np.median(self.pitch_hz[self.voiced])) if self.voiced.any() else 150.0

        peaks = lows * np.sign(np.power(lows[::DECIMATION], 3).sum())
        marks = [RATE_HZ // LOWEST_HZ]
        while (hop := marks[-1] // HOP) < self.hops:
            period = int(periods[hop])
            first = marks[-1] + period - period // 6
            marks.append(first + int(peaks[first:first + period // 3].argmax())
                         if self.voiced[hop] else marks[-1] + HOP)
        self.marks = np.array(marks[:-1])
        self.halves = np.where(self.voiced, periods, HOP)[self.marks // HOP]

    def syllables(self) -> Array:
        """The hops at which they start: the dips between peaks of power."""
        dips = signal.find_peaks(-np.log10(self.power), distance=24, prominence=0.3)[0]
        return np.asarray(np.union1d([0], dips))

    def said(self, places: Array, pitch_hz: Array) -> Array:
        """At each hop of the result, what was at that hop of `places`, at that pitch."""
        margin = RATE_HZ // LOWEST_HZ
        out = np.zeros(len(places) * HOP + 2 * margin, np.float32)
        grains = np.interp(places * HOP, self.marks, np.arange(len(self.marks))).tolist()
        voiced, periods = self.voiced[self.marks // HOP].tolist(), (RATE_HZ / pitch_hz).tolist()
        marks, halves = self.marks.tolist(), self.halves.tolist()
        time, last, way = 0.0, -1, 1
        while (hop := int(time / HOP)) < len(places) - 1:
            along = time / HOP - hop
            index = round(grains[hop] + along * (grains[hop + 1] - grains[hop]))
            period = periods[hop] if voiced[index] else HOP
            half, at = min(halves[index], int(1.6 * period)), int(time) + margin
            grain = self.samples[marks[index] - half:marks[index] + half]
            # Noise that is repeated would buzz, so every other copy is backwards.
            way = -way if index == last and not voiced[index] else 1
            out[at - half:at + half] += grain[::way] * _hann(half)
            time, last = time + period, index
        return out[margin:-margin]

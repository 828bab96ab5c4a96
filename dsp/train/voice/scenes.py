"""Draws scenes: dialogue over music, effects and noise, in rooms, as any host might see them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy import fft  # type: ignore[import]

import sources
from gguf_file import Array
from sources import RATE_HZ, Sound, Split
from voice import synthesis
from voice.examples import Framing, Scene, resampled

SYNTHETIC_HOPS = 1000
# How often the bed under the dialogue is of each kind. The rest of the time it is music.
BED_SHARES = {"song": 0.14, "sung": 0.09, "solo": 0.04, "noise": 0.07, "effects": 0.03,
              "tone": 0.01}
# Speech from these stops at 8 kHz, and each speaker has only seconds.
BRIEF_SPEAKERS, BRIEF_SHARE = "speech/extra-", 0.42
# These only spell, which is slower than dialogue.
SPELLING_SPEAKERS, SPELLING_SHARE = "speech/klettres-", 0.1
# In a noisy run, so many of the beds are steady noise, and so many lose their lowest bass.
STEADY_SHARE, THIN_SHARE = 0.14, 0.5


def _db(decibels: float) -> np.float32:
    return np.float32(10 ** (decibels / 20))


def _unit(rows: Array) -> Array:
    """At a power of 1 over all channels, unless it is next to silent."""
    rows *= np.float32(1 / np.sqrt(np.square(rows[:, ::7]).mean(axis=1).sum() + 1e-8))
    return rows


def _panned(row: Array, angle: float) -> Array:
    """From 0 at the left to a quarter turn at the right."""
    return np.asarray(np.array([[np.cos(angle)], [np.sin(angle)]], np.float32) * row)


def _equaliser(random: Generator, hz: Array, deviation_db: float, tilt_db: float) -> Array:
    """Random bumps, and a tilt per octave about 500 Hz."""
    octaves = np.log2(np.maximum(hz, 40) / 500)
    bumps = np.interp(octaves, np.linspace(-4, 5, 10), random.normal(0, deviation_db, 10))
    return np.asarray(10 ** ((bumps + tilt_db * np.minimum(octaves, 3)) / 20))


def _low_pass(hz: Array, cutoff_hz: float) -> Array:
    return np.asarray(np.clip((1 - hz / cutoff_hz) * 15, 0, 1) ** 2)


def _high_pass(hz: Array, cutoff_hz: float) -> Array:
    return np.asarray(hz ** 2 / np.sqrt(hz ** 4 + cutoff_hz ** 4))


def _framing(random: Generator, steps: int) -> Framing:
    """Mostly the spectral upmix's window, then m2sfilter's, then any from 10 to 200 ms. A rate that
    is a little off stands in for the rates whose bins lie between the cells."""
    size = random.choice([4096, 2048, 512, 1024, 2560, 3072, 6144, 9216],
                         p=[0.71, 0.17, 0.02, 0.025, 0.015, 0.02, 0.025, 0.015])
    rate_hz = RATE_HZ if random.random() < 0.5 else int(RATE_HZ * random.uniform(0.92, 1.08))
    return Framing(rate_hz, int(size), steps)


class Stage:
    """The sounds of one split, and the ways of mixing them."""

    def __init__(self, corpus: Path, split: Split, noisy: bool = False) -> None:
        self.noisy = noisy
        self.music = sources.music(corpus, split)
        self.songs = sources.songs(corpus, split) or self.music
        self.effects = sources.effects(corpus, split)
        self.rooms = sources.rooms(corpus, split)
        self.speakers = sources.speech(corpus, split)

        brief, spelling = (np.array([voice.name.startswith(start) for voice in self.speakers])
                           for start in (BRIEF_SPEAKERS, SPELLING_SPEAKERS))
        shares = np.array([len(voice.samples) ** 0.5 for voice in self.speakers])
        for group, share in ((brief, BRIEF_SHARE), (spelling, SPELLING_SHARE),
                             (~brief & ~spelling, 1 - BRIEF_SHARE - SPELLING_SHARE)):
            shares[group] *= share / max(shares[group].sum(), 1)
        self.speaker_shares = shares / shares.sum()

        def synthetic(name: str, count: int, make: Callable[[Generator, int], Array]) -> Sound:
            random = np.random.default_rng(list(f"{name}, {split}".encode()))
            count = min(count if split == "train" else 8, len(self.speakers))
            return sources.cached(corpus, f"voice/{name}-{split}", 1, lambda: np.concatenate(
                [make(random, SYNTHETIC_HOPS) for _ in range(count)]))

        self.singing = synthetic("singing", 120, lambda random, hops: synthesis.singing(
            random, self._speaker(random), hops))
        self.solos = synthetic("solos", 50, synthesis.solo)
        self.tones = synthetic("tones", 30, synthesis.tone)
        self.noises = synthetic("noises", 40, synthesis.noise)

    def _speaker(self, random: Generator) -> Sound:
        return self.speakers[random.choice(len(self.speakers), p=self.speaker_shares)]

    @staticmethod
    def _play(random: Generator, sounds: list[Sound], frames: int, octaves: float) -> Array:
        """An excerpt of one of them, up to so many octaves faster or slower."""
        samples = sounds[random.integers(len(sounds))].samples
        speed = 2 ** random.triangular(-octaves, 0, octaves)
        start = random.uniform(0, max(len(samples) - speed * frames, len(samples) / 2))
        return _unit(resampled(samples, start, speed, frames))

    def _reverberation(self, random: Generator, row: Array, channels: int) -> Array:
        """Of a measured or a made-up room, without the direct sound. The tail wraps round."""
        length = min(int(RATE_HZ * np.exp(random.uniform(np.log(0.15), np.log(1.8)))), len(row))
        if self.rooms and random.random() < 0.4:
            tails = resampled(self.rooms[random.integers(len(self.rooms))].samples, 0,
                              random.uniform(0.8, 1.3), length)[:channels]
            decay = 2
        else:
            tails = random.random((channels, length), np.float32) - np.float32(0.5)
            decay = 6
        tails *= np.exp(np.linspace(0, -decay, length, dtype=np.float32))
        tails[:, :random.integers(200, 1200)] = 0
        size = fft.next_fast_len(len(row), real=True)
        dull = 1 / (1 + np.linspace(0, random.uniform(2, 10), size // 2 + 1, dtype=np.float32))
        wet = fft.irfft(fft.rfft(tails, size) * (fft.rfft(row, size) * dull), size)
        return _unit(np.ascontiguousarray(wet[:, :len(row)]))

    def _music(self, random: Generator, sounds: list[Sound], frames: int) -> Array:
        rows = self._play(random, sounds, frames, 0.6)
        if random.random() < 0.5:
            side = (rows[0] - rows[1]) * ((_db(random.uniform(-14, 5)) - 1) / np.float32(2))
            rows[0] += side
            rows[1] -= side
        return _unit(rows[::random.choice([-1, 1])])

    def _placed(self, random: Generator, sounds: list[Sound], frames: int, spread: float) -> Array:
        """A mono sound about the middle, often in a room."""
        row = self._play(random, sounds, frames, 0.3)[0]
        rows = _panned(row, np.pi / 4 * (1 + random.choice([0, spread]) * random.uniform(-1, 1)))
        if random.random() < 0.4:
            rows += _db(random.uniform(-18, -3)) * self._reverberation(random, row, 2)
        return rows

    def _bed(self, random: Generator, frames: int) -> Array:
        kind = random.choice([*BED_SHARES, "music"],
                             p=[*BED_SHARES.values(), 1 - sum(BED_SHARES.values())])
        if kind == "song":
            return self._music(random, self.songs, frames)
        if kind == "music":
            rows = self._music(random, self.music, frames)
            if random.random() < 0.2:
                rows += _db(random.uniform(-10, 0)) * self._music(random, self.music, frames)
            return _unit(rows)
        if kind == "noise" and random.random() < 0.6:
            return _unit(np.concatenate(
                [self._play(random, [self.noises], frames, 0.3) for _ in range(2)]))
        sounds = {"sung": [self.singing], "solo": [self.solos], "noise": [self.noises],
                  "effects": self.effects, "tone": [self.tones]}[kind]
        rows = self._placed(random, sounds, frames, 0.15 if kind == "sung" else 1)
        if random.random() < (0.85 if kind in ("sung", "solo") else 0.3):
            rows += _db(random.uniform(-6, 6)) * self._music(random, self.music, frames)
        return _unit(rows)

    def _dialogue(self, random: Generator, frames: int) -> Array:
        """One or two speakers in turn, who may start late, pause or stop early."""
        row: Array = self._play(random, [self._speaker(random)], frames, 0.3)[0]
        fade = np.linspace(0, 1, RATE_HZ // 50, dtype=np.float32)
        if random.random() < 0.5:
            start, end = np.sort(random.integers(-frames // 4, frames * 5 // 4, 2))
            start, end = np.clip([start, min(end, start + frames * 3 // 4)], len(fade),
                                 frames - len(fade))
            if random.random() < 0.3:
                row[end:] = _db(random.uniform(-6, 6)) * self._play(
                    random, [self._speaker(random)], frames, 0.3)[0, end:]
            row[start - len(fade):start] *= fade[::-1]
            row[start:end] = 0
            row[end:end + len(fade)] *= fade
            if start == len(fade):
                row[:start] = 0
        return row

    def draw(self, random: Generator, steps: int) -> Scene:
        framing = _framing(random, steps)
        frames, hz = framing.frames, framing.bin_hz
        is_mono, has_voice = random.random() < 0.38, random.random() < 0.76
        is_alone = has_voice and random.random() < 0.16

        is_steady = self.noisy and random.random() < STEADY_SHARE
        if is_steady:
            has_voice = has_voice and random.random() < 0.6
            is_alone = is_alone and has_voice
            white = random.standard_normal((2, frames), np.float32)
            rest = _unit(white + white[::-1] * np.float32(random.choice([0, 1, random.random()])))
        else:
            rest = self._bed(random, frames)
        if not is_mono and not is_alone and random.random() < 0.05:
            aside = random.uniform(-0.7, 0.3)
            rest *= _db(random.uniform(-30, 3))
            rest += _panned(self._dialogue(random, frames),
                            random.choice([aside, np.pi / 2 - aside]))
        if random.random() < 0.1:
            rest[:, :random.integers(frames * 3 // 4)] *= _db(random.uniform(-50, -6))
        if is_mono:
            rest = _unit(rest[:1] + rest[1:] * random.choice(np.array([0, 1, 1, 1], np.float32)))
        rest *= _db(random.uniform(-80, -25) if is_alone else random.normal(-1.5, 6))

        voice = self._dialogue(random, frames) if has_voice else None
        if voice is not None and random.random() < 0.18:
            # The centre takes a room that is as mono as the voice, and leaves one that is wide.
            wet = _db(random.uniform(-22, -5)) * self._reverberation(random, voice, len(rest))
            if is_mono:
                voice += wet[0]
            else:
                rest += wet

        voice_gains = _equaliser(random, hz, 2.5, random.normal(0.3, 1))
        voice_gains *= _high_pass(hz, random.choice([30, 70, 120, 300], p=[0.4, 0.35, 0.2, 0.05]))
        if random.random() < 0.06:
            voice_gains *= _low_pass(hz, random.uniform(3400, 7000))
        rest_gains = _equaliser(random, hz, 3, random.normal(0.5, 1.2))
        if is_steady:
            rest_gains **= random.random()
            rest_gains /= np.maximum(hz, 20) ** random.uniform(0, 0.9)
            rest_gains /= np.sqrt(np.square(rest_gains).mean())
        if self.noisy and random.random() < THIN_SHARE:
            rest_gains *= _high_pass(hz, random.choice([20, 40, 80, 160], p=[0.4, 0.3, 0.2, 0.1]))
        if random.random() < 0.25:
            channel = _low_pass(hz, random.choice([4000, 5500, 8000, 8000, 11025, 14000]))
            voice_gains, rest_gains = voice_gains * channel, rest_gains * channel
        angle = np.pi / 4 + random.choice([0, 0.1], p=[0.7, 0.3]) * random.normal()
        voice_gains = voice_gains[None] if is_mono else _panned(voice_gains, angle)
        return Scene(framing, voice, voice_gains.astype(np.float32),
                     np.ascontiguousarray(rest), rest_gains.astype(np.float32))

"""Draws scenes: dialogue over music, effects and noise, in rooms, as any host might see them."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator

from data.draws import gain_between, one_of
from data.loader import RATE_HZ, Sound, cached, load
from data.mixer import band_limit, equaliser, high_pass, panned, reverberated, unit, widened
from data.rooms import room
from data.splits import Split
from gguf_file import Array
from voice import synthesis
from voice.examples import Framing, Scene, resampled

SYNTHETIC_HOPS = 1000
ROOMS = 60
# How often the bed under the dialogue is of each kind. The rest of the time it is music.
BED_SHARES = {"song": 0.14, "sung": 0.09, "solo": 0.04, "noise": 0.07, "effects": 0.03,
              "tone": 0.01}
# Speech from these stops at 8 kHz, and each speaker has only seconds.
BRIEF_SPEAKERS, BRIEF_SHARE = "speech/extra-", 0.42
# These only spell or name things, which is slower than dialogue.
SPELLING_SPEAKERS, SPELLING_SHARE = ("speech/klettres-", "speech/ktuberling-"), 0.1
# In a noisy run, so many of the beds are steady noise, and so many lose their lowest bass.
STEADY_SHARE, THIN_SHARE = 0.14, 0.5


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
        self.music = load(corpus, "music", split, required=True)
        self.songs = load(corpus, "songs", split) or self.music
        self.effects = load(corpus, "effects", split, required=True)
        self.speakers = load(corpus, "speech", split, required=True)
        random, measured = np.random.default_rng(split == "train"), load(corpus, "rooms", split)
        self.rooms = [room(random, measured, 2) for _ in range(ROOMS)]

        brief = np.array([voice.name.startswith(BRIEF_SPEAKERS) for voice in self.speakers])
        spelling = np.array([voice.name.startswith(SPELLING_SPEAKERS) for voice in self.speakers])
        shares = np.array([len(voice.samples) ** 0.5 for voice in self.speakers])
        for group, share in ((brief, BRIEF_SHARE), (spelling, SPELLING_SHARE),
                             (~brief & ~spelling, 1 - BRIEF_SHARE - SPELLING_SHARE)):
            shares[group] *= share / max(shares[group].sum(), 1)
        self.speaker_shares = shares / shares.sum()

        def synthetic(name: str, count: int, make: Callable[[Generator, int], Array]) -> Sound:
            random = np.random.default_rng(list(f"{name}, {split}".encode()))
            count = min(count if split == "train" else 8, len(self.speakers))
            return cached(corpus, f"voice/{name}-{split}", 1, lambda: np.concatenate(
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
        return unit(resampled(samples, start, speed, frames))

    def _music(self, random: Generator, sounds: list[Sound], frames: int) -> Array:
        rows = self._play(random, sounds, frames, 0.6)
        if random.random() < 0.5:
            rows = widened(rows, gain_between(random, -14, 5))
        return unit(rows[::random.choice([-1, 1])])

    def _placed(self, random: Generator, sounds: list[Sound], frames: int, spread: float) -> Array:
        """A mono sound about the middle, often in a room."""
        row = self._play(random, sounds, frames, 0.3)[0]
        rows = np.outer(panned((1 + random.choice([0, spread]) * random.uniform(-1, 1)) / 2), row)
        if random.random() < 0.4:
            rows += gain_between(random, -18, -3) * reverberated(row, one_of(random, self.rooms))
        return rows

    def _bed(self, random: Generator, frames: int) -> Array:
        kind = random.choice([*BED_SHARES, "music"],
                             p=[*BED_SHARES.values(), 1 - sum(BED_SHARES.values())])
        if kind == "song":
            return self._music(random, self.songs, frames)
        if kind == "music":
            rows = self._music(random, self.music, frames)
            if random.random() < 0.2:
                rows += gain_between(random, -10, 0) * self._music(random, self.music, frames)
            return unit(rows)
        if kind == "noise" and random.random() < 0.6:
            return unit(np.concatenate(
                [self._play(random, [self.noises], frames, 0.3) for _ in range(2)]))
        sounds = {"sung": [self.singing], "solo": [self.solos], "noise": [self.noises],
                  "effects": self.effects, "tone": [self.tones]}[kind]
        rows = self._placed(random, sounds, frames, 0.15 if kind == "sung" else 1)
        if random.random() < (0.85 if kind in ("sung", "solo") else 0.3):
            rows += gain_between(random, -6, 6) * self._music(random, self.music, frames)
        return unit(rows)

    def _dialogue(self, random: Generator, frames: int) -> Array:
        """One or two speakers in turn, who may start late, pause or stop early."""
        row: Array = self._play(random, [self._speaker(random)], frames, 0.3)[0]
        fade = np.linspace(0, 1, RATE_HZ // 50, dtype=np.float32)
        if random.random() < 0.5:
            start, end = np.sort(random.integers(-frames // 4, frames * 5 // 4, 2))
            start, end = np.clip([start, min(end, start + frames * 3 // 4)], len(fade),
                                 frames - len(fade))
            if random.random() < 0.3:
                row[end:] = gain_between(random, -6, 6) * self._play(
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
            rest = unit(white + white[::-1] * np.float32(random.choice([0, 1, random.random()])))
        else:
            rest = self._bed(random, frames)
        if not is_mono and not is_alone and random.random() < 0.05:
            aside = random.uniform(-0.45, 0.2)
            rest *= gain_between(random, -30, 3)
            rest += np.outer(panned(random.choice([aside, 1 - aside])),
                             self._dialogue(random, frames))
        if random.random() < 0.1:
            rest[:, :random.integers(frames * 3 // 4)] *= gain_between(random, -50, -6)
        if is_mono:
            rest = unit(rest[:1] + rest[1:] * random.choice(np.array([0, 1, 1, 1], np.float32)))
        rest *= gain_between(random, -80, -25) if is_alone else 10 ** (random.normal(-1.5, 6) / 20)

        voice = self._dialogue(random, frames) if has_voice else None
        if voice is not None and random.random() < 0.18:
            # The centre takes a room that is as mono as the voice, and leaves one that is wide.
            wet = gain_between(random, -22, -5) * reverberated(
                voice, one_of(random, self.rooms)[:len(rest)])
            if is_mono:
                voice += wet[0]
            else:
                rest += wet

        voice_gains = equaliser(random, hz, 2.5, random.normal(0.3, 1))
        voice_gains *= high_pass(hz, random.choice([30, 70, 120, 300], p=[0.4, 0.35, 0.2, 0.05]))
        if random.random() < 0.06:
            voice_gains *= band_limit(hz, random.uniform(3400, 7000))
        rest_gains = equaliser(random, hz, 3, random.normal(0.5, 1.2))
        if is_steady:
            rest_gains **= random.random()
            rest_gains /= np.maximum(hz, 20) ** random.uniform(0, 0.9)
            rest_gains /= np.sqrt(np.square(rest_gains).mean())
        if self.noisy and random.random() < THIN_SHARE:
            rest_gains *= high_pass(hz, random.choice([20, 40, 80, 160], p=[0.4, 0.3, 0.2, 0.1]))
        if random.random() < 0.25:
            channel = band_limit(hz, random.choice([4000, 5500, 8000, 8000, 11025, 14000]))
            voice_gains, rest_gains = voice_gains * channel, rest_gains * channel
        way = 0.5 + random.choice([0, 0.064], p=[0.7, 0.3]) * random.normal()
        voice_gains = voice_gains[None] if is_mono else np.outer(panned(way), voice_gains)
        return Scene(framing, voice, voice_gains.astype(np.float32),
                     np.ascontiguousarray(rest), rest_gains.astype(np.float32))

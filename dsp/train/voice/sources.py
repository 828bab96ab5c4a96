"""The sounds of one split, real and made, and excerpts of them at a power of one."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from data.draws import Random
from data.loader import LEVELLED_RMS, RATE_HZ, Sound, cached, load
from data.mixer import unit
from data.rooms import fixed_rooms
from data.splits import Split
from gguf_file import Array
from voice import delivery, synthesis
from voice.examples import resampled

PIECE_FRAMES = 12 * RATE_HZ
# How many pieces of each kind are made for each hundred speakers.
VOICES = {"talking": (delivery.talking, 130), "singing": (delivery.singing, 220),
          "shouting": (delivery.shouting, 50), "whispering": (delivery.whispering, 35),
          "radio": (delivery.on_radio, 50)}
OTHERS = {"solo": (synthesis.solo, 40), "band": (synthesis.band, 130), "tone": (synthesis.tone, 8),
          "noise": (synthesis.noise, 16)}
ROOMS = 60
# How much of the speech comes from speakers whose names start so. The first that fits counts.
SLOW = "speech/klettres-", "speech/ktuberling-", "speech/tuxpaint-", "speech/voice-zh"
CRIES = ("speech/openarena-",)
SPEAKER_SHARES = {("speech/extra-",): 0.43,  # many readers, but only up to 8 kHz
                  SLOW: 0.1, CRIES: 0.015, ("speech/voice-",): 0.2, ("",): 0.255}


def _speaker_shares(speakers: list[Sound]) -> Array:
    groups = np.array([next(i for i, starts in enumerate(SPEAKER_SHARES)
                            if speaker.name.startswith(starts)) for speaker in speakers])
    shares = np.sqrt([len(speaker.samples) for speaker in speakers])
    shares *= np.array([*SPEAKER_SHARES.values()])[groups] / np.bincount(groups, shares)[groups]
    return np.asarray(shares / shares.sum())


def played(random: Random, sound: Sound, frames: int, octaves: float) -> Array:
    """An excerpt, up to so many octaves faster or slower."""
    speed = 2 ** random.triangular(-octaves, 0, octaves)
    start = random.uniform(0, max(len(sound.samples) - speed * frames, len(sound.samples) / 2))
    return unit(resampled(sound.samples, start, speed, frames))


class Sources:
    def __init__(self, corpus: Path, split: Split) -> None:
        self.music = load(corpus, "music", split, required=True)
        self.songs = load(corpus, "songs", split)
        self.singers = load(corpus, "singing", split)
        self.effects = load(corpus, "effects", split, required=True)
        self._speakers = load(corpus, "speech", split, required=True)
        self._shares = _speaker_shares(self._speakers)
        self.rooms = fixed_rooms(corpus, split, ROOMS, 2)

        def made(name: str, per_hundred: int, make: Callable[[Random], Array]) -> Sound:
            random = np.random.default_rng(list(f"{name}, {split}".encode()))
            return cached(corpus, f"voice-2/{name}-{split}", 1, lambda: np.concatenate(
                [LEVELLED_RMS * unit(make(random).astype(np.float32))
                 for _ in range(1 + per_hundred * len(self._speakers) // 100)]))

        self.made = {name: made(name, count, lambda random: make(random, PIECE_FRAMES))
                     for name, (make, count) in OTHERS.items()}
        for name, (deliver, count) in VOICES.items():
            self.made[name] = made(
                name, count, lambda random: deliver(random, self._fluent(random), PIECE_FRAMES))

    def speaker(self, random: Random) -> Sound:
        return self._speakers[random.choice(len(self._speakers), p=self._shares)]

    def _fluent(self, random: Random) -> Sound:
        """Single words and cries are drawn out, and too like singing to be made over."""
        drawn = [self.speaker(random) for _ in range(10)]
        return min(drawn, key=lambda speaker: speaker.name.startswith(SLOW + CRIES))

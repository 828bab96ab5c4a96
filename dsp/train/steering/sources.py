"""What scenes are made of. Each is spectra with a power of one: a row, or one for each channel."""

from pathlib import Path

import numpy as np

from data.draws import Random, by_share, chance, gain_between, log_uniform, one_of
from data.loader import RATE_HZ, Sound, load
from data.mixer import Mixer, equaliser, high_pass, low_pass, noise, unit, widened, with_pause
from data.rooms import fixed_rooms
from data.splits import Split
from gguf_file import Array

FRAMES = 2 ** 18
ROOMS = 40
# Brief recordings are many, and narrow in band. The longest get half of the turns.
LONG_VOICES = 50


def _notes(random: Random) -> Array:
    """A tone or a run of notes, with some overtones and vibrato."""
    count = one_of(random, [1, 1, 4, 8, 16, 24])
    way = np.arange(FRAMES, dtype=np.float32) / FRAMES
    hz = log_uniform(random, 45, 3000) * np.repeat(
        2 ** (random.integers(12, size=count) / 12), -(-FRAMES // count))[:FRAMES]
    hz *= 1 + one_of(random, [0, 0.01]) * np.sin(np.float32(2 * np.pi * 28) * way)
    phase = (np.cumsum(hz / RATE_HZ) % 1 * 2 * np.pi).astype(np.float32)
    overtones = range(1, 1 + min(one_of(random, [1, 4, 12]), int(RATE_HZ / 2 / hz.max())))
    wave = sum(np.sin(n * phase) / n for n in overtones)
    decay = random.uniform(0, 5) if count > 1 else 0
    return np.asarray(wave * np.exp(-decay * (way * count % 1)))


def _beats(random: Random) -> Array:
    since_s = (np.arange(FRAMES, dtype=np.float32) / RATE_HZ + random.random()) % random.uniform(
        0.12, 0.7)
    envelope = np.exp(np.maximum(-since_s / log_uniform(random, 0.003, 0.1), -20))
    return np.asarray(noise(random, (FRAMES,), one_of(random, [0, 0.8, 0.98])) * envelope)


class Sources:
    def __init__(self, corpus: Path, split: Split) -> None:
        self.mixer = Mixer(FRAMES)
        self._music = load(corpus, "music", split, required=True)
        self._effects = load(corpus, "effects", split, required=True)
        voices = load(corpus, "speech", split, required=True)
        self._voices = [voices, sorted(voices, key=lambda voice: -len(voice.samples))[:LONG_VOICES]]
        self._songs = load(corpus, "songs", split) or self._music
        self._singers = load(corpus, "singing", split) or voices
        self.sound_fields = load(corpus, "bformat", split)
        self._rooms = [self.mixer.spectra(room) for room in fixed_rooms(corpus, split, ROOMS, 5)]

    def _row(self, random: Random, sound: Sound, pause_share: float) -> Array:
        row = sound.excerpt(random, FRAMES).sum(0)
        return unit(self.mixer.spectra(
            with_pause(random, row) if chance(random, pause_share) else row))

    def _coloured(self, random: Random, spectra: Array, share: float) -> Array:
        if not chance(random, share):
            return spectra
        hz = self.mixer.hz
        kind = random.integers(3)
        return unit(spectra * (low_pass(hz, log_uniform(random, 300, 8000)) if kind == 0 else
                               high_pass(hz, log_uniform(random, 100, 2000)) if kind == 1 else
                               equaliser(random, hz, 5, random.normal(0.5, 1.5))))

    def voice(self, random: Random) -> Array:
        return self._row(random, one_of(random, one_of(random, self._voices)), 0.45)

    def singer(self, random: Random) -> Array:
        return np.asarray(self.mixer.played(random, one_of(random, self._singers), 0.5)[0])

    def noise(self, random: Random, channels: int) -> Array:
        white = random.standard_normal((channels, 2 * len(self.mixer.hz)), np.float32)
        slope = one_of(random, [0, 0.5, 0.5, 1])
        return unit(white.view(np.complex64) * (1 + self.mixer.hz / 40) ** np.float32(-slope))

    def _hiss(self, random: Random) -> Array:
        return np.asarray(self.noise(random, 1)[0])

    def effect(self, random: Random) -> Array:
        return self._coloured(random, self._row(random, one_of(random, self._effects), 0.4), 0.2)

    def instrument(self, random: Random) -> Array:
        kind = by_share(random, {"music": 0.85, "notes": 0.08, "beats": 0.07})
        row = (self._row(random, one_of(random, self._music), 0.1) if kind == "music" else
               unit(self.mixer.spectra((_notes if kind == "notes" else _beats)(random))))
        return self._coloured(random, row, 0.3)

    def mono(self, random: Random) -> Array:
        return by_share(random, {
            self.instrument: 0.68, self.voice: 0.12, self.effect: 0.15, self.singer: 0.02,
            self._hiss: 0.03})(random)

    def record(self, random: Random, song_share: float = 0.3) -> Array:
        """Finished stereo, as it is."""
        tracks = self._songs if chance(random, song_share) else self._music
        track = tracks[by_share(random, {i: len(track.samples) for i, track in enumerate(tracks)})]
        return self.mixer.played(random, track, 0.4)[::one_of(random, [1, -1])]

    def stereo(self, random: Random) -> Array:
        """Music as a stem: wider or narrower, and of another colour."""
        pair = self.record(random, 0.07)
        if chance(random, 0.4):
            pair = unit(widened(pair, gain_between(random, -9, 7)))
        return self._coloured(random, pair, 0.2)

    def stereo_effect(self, random: Random) -> Array:
        return self.mixer.played(random, one_of(random, self._effects), 0.4)

    def takes(self, random: Random, count: int, of_music: bool = False) -> Array:
        """Unrelated excerpts of one recording, as microphones far apart or doubled parts give."""
        sound = one_of(random, self._music if of_music else self._effects)
        start = random.integers(max(len(sound.samples) - 2 * FRAMES, 1))
        near = Sound(sound.name, sound.samples[start:start + 2 * FRAMES, :1])
        return unit(np.stack([self._row(random, near, 0) for _ in range(count)]))

    def room(self, random: Random) -> Array:
        """Five unrelated responses. Neighbours are a measured pair, where the room is real."""
        return one_of(random, self._rooms)

"""What scenes are made of: mono sources, stereo pairs and rooms, recorded or synthesised."""

import subprocess
from pathlib import Path

import numpy as np
from scipy import fft, signal  # type: ignore[import]

import sources
from draws import Random, one_of
from gguf_file import Array, FileError
from sources import RATE_HZ

SYNTHETIC_ROOMS = 40
# What comes sooner than this after the direct sound is no ambience.
EARLY_S = 0.015
MP3_DELAY_FRAMES = 1105


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def unit(samples: Array) -> Array:
    """With a power of one, summed over the channels."""
    samples = np.asarray(samples, np.float32)
    power = float(np.vdot(samples, samples)) / samples.shape[-1]
    return samples * np.float32(1 / np.sqrt(power + 1e-12))


def noise(random: Random, shape: tuple[int, ...], pole: float) -> Array:
    """White at a pole of 0, and darker towards 1."""
    white = random.standard_normal(shape, np.float32)
    if pole == 0:
        return white
    return np.asarray(signal.lfilter([1], [1, -pole], white), np.float32)


def _notes(random: Random, frames: int) -> Array:
    """A tone or a run of notes, with some overtones and vibrato."""
    count = one_of(random, [1, 1, 4, 8, 16])
    seconds = np.arange(frames) / RATE_HZ
    note = np.arange(frames) * count // frames
    hz = log_uniform(random, 45, 3000) * 2 ** (random.integers(12, size=count) / 12)[note]
    hz *= 1 + one_of(random, [0, 0.01]) * np.sin(np.float32(2 * np.pi * 5) * seconds)
    phase = (np.cumsum(hz / RATE_HZ) % 1 * 2 * np.pi).astype(np.float32)
    overtones = range(1, 1 + min(one_of(random, [1, 4, 12]), int(RATE_HZ / 2 / hz.max())))
    wave = sum(np.sin(n * phase) / n for n in overtones)
    decay = random.uniform(0, 5) if count > 1 else 0
    return np.asarray(wave * np.exp(-decay * (np.arange(frames) * count / frames % 1)))


def _beats(random: Random, frames: int) -> Array:
    since_s = (np.arange(frames, dtype=np.float32) / RATE_HZ + random.random()) % random.uniform(
        0.12, 0.7)
    envelope = np.exp(np.maximum(-since_s / log_uniform(random, 0.003, 0.1), -20))
    return np.asarray(noise(random, (frames,), one_of(random, [0, 0.8, 0.98])) * envelope)


def _synthetic_room(random: Random) -> Array:
    decay_s = random.uniform(0.3, 2.4)
    seconds = np.arange(int(decay_s * RATE_HZ)) / RATE_HZ
    envelope = 10 ** (-3 * seconds / decay_s) * (seconds > random.uniform(0.5, 2) * EARLY_S)
    tail = noise(random, (2, len(seconds)), 0) * envelope
    if random.random() < 0.4:
        dark = unit(noise(random, tail.shape, 0.9)) * np.sqrt(2) * envelope
        tail = tail * envelope + dark
    return np.asarray(tail, np.float32)


def _measured_room(response: Array) -> Array:
    tail = np.array(response.T, np.float32)
    direct = int(np.abs(tail).max(0).argmax())
    tail[:, :direct + int(EARLY_S * RATE_HZ)] = 0
    return tail[:, direct:]


def through_mp3(stereo: Array, kilobits: int) -> Array:
    raw = ["-f", "f32le", "-ar", str(RATE_HZ), "-ac", "2"]
    data = np.pad(stereo.T, ((0, 2 * MP3_DELAY_FRAMES), (0, 0))).astype("<f4").tobytes()
    for options in ([*raw, "-i", "-", "-b:a", f"{kilobits}k", "-write_xing", "0", "-f", "mp3"],
                    ["-f", "mp3", "-i", "-", *raw]):
        result = subprocess.run(["ffmpeg", "-v", "error", *options, "-"], input=data,
                                capture_output=True)
        if result.returncode:
            raise FileError(f"FFmpeg failed: {result.stderr.decode(errors='replace').strip()}")
        data = result.stdout
    return np.frombuffer(data, "<f4").reshape(-1, 2)[MP3_DELAY_FRAMES:][:stereo.shape[1]].T


class Sounds:
    """Arrays are channels by frames, with a power of one."""

    def __init__(self, corpus: Path, split: sources.Split) -> None:
        self._music = sources.music(corpus, split)
        self._songs = sources.songs(corpus, split) or self._music
        self._effects = sources.effects(corpus, split)
        voices = sources.speech(corpus, split)
        # Short recordings are many, and narrow in band. The long ones get half of the turns.
        self._voices = [voices, sorted(voices, key=lambda voice: -len(voice.samples))[:40]]
        random = np.random.default_rng(split == "train")
        self._rooms = [_synthetic_room(random) for _ in range(SYNTHETIC_ROOMS)]
        self._rooms += 3 * [_measured_room(room.samples) for room in sources.rooms(corpus, split)]
        self._room_spectra: dict[tuple[int, int], Array] = {}

    def stereo(self, random: Random, frames: int) -> Array:
        tracks = self._songs if random.random() < 0.2 else self._music
        return unit(np.ascontiguousarray(one_of(random, tracks).excerpt(random, frames).T))

    def voice(self, random: Random, frames: int) -> Array:
        voice = one_of(random, one_of(random, self._voices)).excerpt(random, frames)[:, 0]
        return unit(self._with_pause(random, voice) if random.random() < 0.4 else voice)

    def mono(self, random: Random, frames: int) -> Array:
        kind = random.random()
        if kind < 0.66:
            sound = self.stereo(random, frames).sum(0)
        elif kind < 0.8:
            sound = self.voice(random, frames)
        elif kind < 0.86:
            sound = one_of(random, self._effects).excerpt(random, frames)[:, 0]
        elif kind < 0.93:
            sound = _notes(random, frames)
        elif kind < 0.97:
            sound = _beats(random, frames)
        else:
            sound = noise(random, (frames,), one_of(random, [0, 0.9, 0.99]))
        if random.random() < 0.2:
            side, hz = one_of(random, [("low", log_uniform(random, 300, 8000)),
                                       ("high", log_uniform(random, 100, 2000))])
            sound = signal.lfilter(*signal.butter(2, hz, side, fs=RATE_HZ), sound)
        return unit(self._with_pause(random, sound) if random.random() < 0.1 else sound)

    def doubled(self, random: Random, frames: int) -> Array:
        """Two takes of one part, as in guitars that are panned hard left and right."""
        track = one_of(random, self._music)
        return unit(np.stack([unit(track.excerpt(random, frames)[:, side]) for side in (0, 1)]))

    def reverberated(self, random: Random, dry: Array) -> Array:
        """The tail goes round to the beginning, as if the sound had been playing before."""
        key = (int(random.integers(len(self._rooms))), len(dry))
        if key not in self._room_spectra:
            self._room_spectra[key] = fft.rfft(unit(self._rooms[key[0]]), len(dry))
        return unit(fft.irfft(fft.rfft(dry) * self._room_spectra[key], len(dry)))

    @staticmethod
    def _with_pause(random: Random, sound: Array) -> Array:
        distance = np.abs(np.linspace(0, 1, len(sound), dtype=np.float32) - random.random())
        return np.asarray(sound * np.clip(200 * (distance - random.uniform(0.03, 0.25)), 0, 1))

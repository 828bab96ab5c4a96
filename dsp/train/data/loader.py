"""The decoded sounds of a corpus folder (docs/corpus.md), by kind and split.

FFmpeg decodes each sound once, into CORPUS/cache, and every run maps it from there. All are int16
arrays of frames by channels at RATE_HZ.
"""

import fcntl
import tempfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from data.catalogue import Entry, Kind, entries
from data.draws import Random
from data.ffmpeg import ffmpeg
from data.splits import Split, split_of
from gguf_file import Array, FileError, write_whole

RATE_HZ = 48000
FULL_SCALE = 32768
FILES_PER_DECODER = 64
LEVELLED_RMS = 0.05
LONGEST_PAUSE_SECONDS = 0.2
PAUSE_DB = -35


@dataclass(frozen=True)
class Treatment:
    channels: int
    seconds: int  # of each sound, at most
    levelled: bool = False  # each file at LEVELLED_RMS, with long pauses cut short
    shortest_seconds: float = 0.1


TREATMENTS: dict[Kind, Treatment] = {
    "music": Treatment(2, 150, shortest_seconds=20),
    "songs": Treatment(2, 240, shortest_seconds=20),
    "speech": Treatment(1, 1200, levelled=True),
    "singing": Treatment(1, 300, levelled=True),
    "effects": Treatment(2, 600, levelled=True),
    "rooms": Treatment(2, 20),
    "bformat": Treatment(4, 240),
}


@dataclass(frozen=True)
class Sound:
    name: str
    samples: Array

    def excerpt(self, random: Random, frames: int) -> Array:
        """Floats from a random place, a row for each channel. A short sound goes round."""
        if len(self.samples) >= frames:
            start = random.integers(len(self.samples) - frames + 1)
            part = self.samples[start:start + frames]
        else:
            start = random.integers(len(self.samples))
            part = self.samples.take(np.arange(start, start + frames), axis=0, mode="wrap")
        return np.multiply(part.T, np.float32(1 / FULL_SCALE), dtype=np.float32, order="C")


def _decode(paths: list[Path], treatment: Treatment) -> Iterator[Array]:
    """Floats of each file's beginning. Starting FFmpeg costs more than a short file does."""
    # B-format's channels are no speakers, and must not be mixed as such.
    channels = [] if treatment.channels == 4 else ["-ac", str(treatment.channels)]
    for first in range(0, len(paths), FILES_PER_DECODER):
        batch = paths[first:first + FILES_PER_DECODER]
        with tempfile.TemporaryDirectory() as scratch:
            command = []
            for path in batch:
                command += ["-t", str(treatment.seconds), "-i", f"file:{path}"]
            for i in range(len(batch)):
                command += ["-map", f"{i}:a:0", *channels, "-ar", str(RATE_HZ),
                            "-f", "f32le", f"{scratch}/{i}"]
            try:
                ffmpeg(command)
            except FileError as error:
                raise FileError(f"{batch[0].parent}: {error}") from error
            for i in range(len(batch)):
                yield np.fromfile(f"{scratch}/{i}", "<f4").reshape(-1, treatment.channels)


def _levelled(samples: Array) -> Array:
    step = RATE_HZ // 100
    blocks = samples[:len(samples) // step * step].reshape(-1, step * samples.shape[1])
    power = (blocks ** 2).mean(axis=1)
    if not power.any():
        return samples[:0]
    loud = power > power.max() * 10 ** (PAUSE_DB / 10)
    reach = round(LONGEST_PAUSE_SECONDS * RATE_HZ / step / 2)
    kept = np.convolve(loud, np.ones(2 * reach + 1))[reach:-reach] > 0
    return np.asarray(blocks[kept].reshape(-1, samples.shape[1])
                      * (LEVELLED_RMS / np.sqrt(power[kept].mean())))


def _joined(entry: Entry, treatment: Treatment) -> Array:
    parts: list[Array] = []
    shuffled = sorted(entry.paths, key=lambda path: zlib.crc32(path.name.encode()))
    for samples in _decode(shuffled, treatment):
        parts.append(_levelled(samples) if treatment.levelled else samples)
        if sum(map(len, parts)) >= treatment.seconds * RATE_HZ:
            break
    return np.concatenate(parts)


def _at_full_scale(entry: Entry, treatment: Treatment) -> Array:
    """Sixteen bits would lose the tail of a quiet impulse response."""
    samples = _joined(entry, treatment)
    return samples / float(np.abs(samples).max(initial=1e-9))


@contextmanager
def locked(path: Path, waits: bool = True) -> Iterator[bool]:
    """Keeps other runs from making this file too. Unless it `waits`, it tells whether it could."""
    with path.with_suffix(".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | (0 if waits else fcntl.LOCK_NB))
        except BlockingIOError:
            yield False
        else:
            yield True


def cached(corpus: Path, name: str, channels: int, make: Callable[[], Array],
           variant: str = "") -> Sound:
    """The sound of this name in the cache. If there is none yet, `make` gives its floats."""
    path = corpus / "cache" / f"{name}{variant}.{channels}.s16"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with locked(path):
            if not path.exists():
                steps = np.clip(np.rint(make() * FULL_SCALE), -FULL_SCALE, FULL_SCALE - 1)
                write_whole(path, steps.astype("<i2").tobytes())
    if path.stat().st_size == 0:
        return Sound(name, np.zeros((0, channels), "<i2"))
    return Sound(name, np.asarray(np.memmap(path, "<i2", "r")).reshape(-1, channels))


def load(corpus: Path, kind: Kind, split: Split, required: bool = False) -> list[Sound]:
    treatment, read = TREATMENTS[kind], _at_full_scale if kind == "rooms" else _joined
    sounds = [cached(corpus, entry.name, treatment.channels, partial(read, entry, treatment),
                     f".{treatment.seconds}s")
              for entry in entries(corpus, kind) if split_of(entry.maker) == split]
    sounds = [sound for sound in sounds
              if len(sound.samples) >= treatment.shortest_seconds * RATE_HZ]
    if required and not sounds:
        raise FileError(f"{corpus}: no {kind} for the {split} split; dsp/train/corpus.sh "
                        "fetches it")
    return sounds

"""Decoded music, speech, effects and rooms from a corpus folder (docs/corpus.md), by split.

FFmpeg decodes each sound once, into CORPUS/cache, and every run maps it from there. All are int16
arrays of frames by channels at RATE_HZ. To fill the cache ahead: sources.py CORPUS
"""

import fcntl
import re
import subprocess
import sys
import tempfile
import zlib
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from gguf_file import Array, FileError, write_whole

Split = Literal["train", "validation"]

RATE_HZ = 48000
FULL_SCALE = 32768
SUFFIXES = {".flac", ".g722", ".mp3", ".ogg", ".opus", ".wav"}
FILES_PER_DECODER = 64

VALIDATION_MUSIC = "planetblupi-music-ogg"
MUSIC_OF_THE_TESTS = "singularity-music"
TRACK_SECONDS, SONG_SECONDS, SHORTEST_TRACK_SECONDS = 90, 240, 20

SPEAKER_SECONDS = 300
SPEECH_RMS = 0.05
LONGEST_PAUSE_SECONDS = 0.2
PAUSE_DB = -35
ONE_VALIDATION_SPEAKER_IN = 8
# Who speaks, from the path below CORPUS/speech. Paths that match nothing are not speech.
SPEAKER_PATTERNS = [
    r"(asterisk).*_[fm]_(\w+)/(?!silence/|beep|.*2tone|tt-monkeys\.)",
    r"(fillets).*/(cs|nl)/\w+-([mv])-",
    r"(klettres)-data/klettres/([a-z]+(?:_[A-Z]+)?)/",
    r"(tuxpaint).*_desc_(be|bg|ca|da|el|es|fr|lt|nl|ro|ru)\.ogg",
]
EFFECT_PATTERN = r"tuxpaint.*/stamps/(animals|hobbies|household|naturalforces|vehicles)/(?!.*_desc)"


@dataclass(frozen=True)
class Sound:
    name: str
    samples: Array

    def excerpt(self, random: np.random.Generator, frames: int) -> Array:
        """Floats from a random place. A sound that is too short goes round."""
        if len(self.samples) >= frames:
            start = random.integers(len(self.samples) - frames + 1)
            part = self.samples[start:start + frames]
        else:
            start = random.integers(len(self.samples))
            part = self.samples.take(np.arange(start, start + frames), axis=0, mode="wrap")
        return np.asarray(part, np.float32) / np.float32(FULL_SCALE)


def _files(folder: Path) -> list[Path]:
    return sorted(path for path in folder.rglob("*") if path.suffix.lower() in SUFFIXES)


def _decode(paths: list[Path], channels: int, seconds: int) -> Iterator[Array]:
    """Floats of each file's beginning. Starting FFmpeg costs more than a short file does."""
    for first in range(0, len(paths), FILES_PER_DECODER):
        batch = paths[first:first + FILES_PER_DECODER]
        with tempfile.TemporaryDirectory() as scratch:
            command = ["ffmpeg", "-nostdin", "-v", "error"]
            for path in batch:
                command += ["-t", str(seconds), "-i", f"file:{path}"]
            for i in range(len(batch)):
                command += ["-map", f"{i}:a:0", "-ac", str(channels), "-ar", str(RATE_HZ),
                            "-f", "f32le", f"{scratch}/{i}"]
            result = subprocess.run(command, capture_output=True, text=True, errors="replace")
            if result.returncode:
                raise FileError(f"{batch[0].parent}: FFmpeg failed: {result.stderr.strip()}")
            for i in range(len(batch)):
                yield np.fromfile(f"{scratch}/{i}", "<f4").reshape(-1, channels)


def cached(corpus: Path, name: str, channels: int, make: Callable[[], Array]) -> Sound:
    """The sound of this name in the cache. If there is none yet, `make` gives its floats."""
    path = corpus / "cache" / f"{name}.s16"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        with (corpus / "cache" / "lock").open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not path.exists():
                steps = np.clip(np.rint(make() * FULL_SCALE), -FULL_SCALE, FULL_SCALE - 1)
                write_whole(path, steps.astype("<i2").tobytes())
    if path.stat().st_size == 0:
        return Sound(name, np.zeros((0, channels), "<i2"))
    return Sound(name, np.asarray(np.memmap(path, "<i2", "r")).reshape(-1, channels))


def _stereo(corpus: Path, path: Path, seconds: int, peak: float | None = None) -> Sound:
    def make() -> Array:
        samples: Array = next(_decode([path], 2, seconds))
        return samples * (1.0 if peak is None else peak / float(np.abs(samples).max(initial=1e-9)))
    return cached(corpus, str(path.relative_to(corpus)), 2, make)


def _without_long_pauses(samples: Array) -> Array:
    """Also brings what is left to SPEECH_RMS."""
    step = RATE_HZ // 100
    blocks = samples[:len(samples) // step * step].reshape(-1, step)
    power = (blocks ** 2).mean(axis=1)
    if not power.any():
        return samples[:0]
    loud = power > power.max() * 10 ** (PAUSE_DB / 10)
    reach = round(LONGEST_PAUSE_SECONDS * RATE_HZ / step / 2)
    kept = np.convolve(loud, np.ones(2 * reach + 1))[reach:-reach] > 0
    return np.asarray(blocks[kept].reshape(-1, 1) * (SPEECH_RMS / np.sqrt(power[kept].mean())))


def _joined(corpus: Path, name: str, paths: list[Path]) -> Sound:
    def make() -> Array:
        shuffled = sorted(paths, key=lambda path: zlib.crc32(path.name.encode()))
        parts: list[Array] = []
        for samples in _decode(shuffled, 1, SPEAKER_SECONDS):
            parts.append(_without_long_pauses(samples))
            if sum(map(len, parts)) >= SPEAKER_SECONDS * RATE_HZ:
                break
        return np.concatenate(parts)
    return cached(corpus, name, 1, make)


def _required(sounds: list[Sound], folder: Path, split: Split) -> list[Sound]:
    if not sounds:
        raise FileError(f"{folder}: nothing for the {split} split; dsp/train/corpus.sh fetches it")
    return sounds


def music(corpus: Path, split: Split) -> list[Sound]:
    """Stereo, at its own level. The split is by package; the tests' package is in neither."""
    folder = corpus / "music"
    packages = {path: path.relative_to(folder).parts[0] for path in _files(folder)}
    tracks = [_stereo(corpus, path, TRACK_SECONDS) for path, package in packages.items()
              if package != MUSIC_OF_THE_TESTS
              and (package == VALIDATION_MUSIC) == (split == "validation")]
    return _required([track for track in tracks
                      if len(track.samples) >= SHORTEST_TRACK_SECONDS * RATE_HZ], folder, split)


def songs(corpus: Path, split: Split) -> list[Sound]:
    """Stereo, from CORPUS/extra/songs, if any. The last by name is for validation."""
    paths = _files(corpus / "extra" / "songs")
    return [_stereo(corpus, path, SONG_SECONDS)
            for path in (paths[-1:] if split == "validation" else paths[:-1])]


def speech(corpus: Path, split: Split) -> list[Sound]:
    """One mono sound for each speaker, at SPEECH_RMS, with long pauses cut short.

    In CORPUS/extra/speech, a file's name up to its first hyphen tells the speaker.
    """
    folder = corpus / "speech"
    speakers = defaultdict(list)
    for path in _files(folder):
        for pattern in SPEAKER_PATTERNS:
            if match := re.match(pattern, str(path.relative_to(folder))):
                speakers["-".join(match.groups())].append(path)
    for path in _files(corpus / "extra" / "speech"):
        speakers["extra-" + path.stem.split("-")[0]].append(path)
    voices = [_joined(corpus, f"speech/{name}", paths) for name, paths in sorted(speakers.items())
              if (zlib.crc32(name.encode()) % ONE_VALIDATION_SPEAKER_IN == 0)
              == (split == "validation")]
    return _required([voice for voice in voices if len(voice.samples)], folder, split)


def effects(corpus: Path, split: Split) -> list[Sound]:
    """Animals, tools and machines, end to end in one mono sound. Every eighth is for validation."""
    folder = corpus / "speech"
    paths = [path for path in _files(folder)
             if re.match(EFFECT_PATTERN, str(path.relative_to(folder)))]
    paths = [path for i, path in enumerate(paths) if (i % 8 == 0) == (split == "validation")]
    return _required([_joined(corpus, f"effects/{split}", paths)] if paths else [], folder, split)


def rooms(corpus: Path, split: Split) -> list[Sound]:
    """Stereo impulse responses from CORPUS/extra/rooms, if any, each with its peak at full scale.
    The last by name is for validation."""
    paths = _files(corpus / "extra" / "rooms")
    return [_stereo(corpus, path, TRACK_SECONDS, peak=1)
            for path in (paths[-1:] if split == "validation" else paths[:-1])]


def main() -> None:
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        sys.exit(__doc__)
    splits: list[Split] = ["train", "validation"]
    for kind in music, songs, rooms, effects, speech:
        for split in splits:
            sounds = kind(Path(sys.argv[1]), split)
            minutes = sum(len(sound.samples) for sound in sounds) / RATE_HZ / 60
            print(f"{kind.__name__}, {split}: {len(sounds)}, {minutes:.1f} minutes", flush=True)


if __name__ == "__main__":
    try:
        main()
    except (FileError, OSError) as error:
        sys.exit(f"error: {error}")

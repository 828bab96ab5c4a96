"""Makes the music that psdecode's models learn from and are validated on (docs/models.md)."""

import argparse
import subprocess
import wave
from pathlib import Path

import numpy as np
import torch

import sources
from gguf_file import FileError
from ps.remix import remix

RATE_HZ = 44100
TRACK_SECONDS = 150
VALIDATION_PACKAGES = (sources.VALIDATION_MUSIC, sources.MUSIC_OF_THE_TESTS)


def decode(source: Path, folder: Path) -> None:
    target = folder / f"{source.name}.wav"
    if target.exists():
        return
    folder.mkdir(parents=True, exist_ok=True)
    partial = folder / ".partial.wav"
    if subprocess.run(["ffmpeg", "-v", "error", "-nostdin", "-y", "-i", f"file:{source}",
                       "-t", str(TRACK_SECONDS), "-vn", "-ar", str(RATE_HZ), "-c:a", "pcm_f32le",
                       f"file:{partial}"]).returncode:
        raise FileError(f"{source}: FFmpeg cannot decode it")
    partial.replace(target)


def write_remixes(corpus: Path, folder: Path) -> None:
    """One over each training track."""
    music, speech, rooms = (kind(corpus, "train")
                            for kind in (sources.music, sources.speech, sources.rooms))
    folder.mkdir(parents=True, exist_ok=True)
    for number, backing in enumerate(music):
        samples = remix(np.random.default_rng(number), backing, music, speech, rooms)
        with wave.open(str(folder / f"{number:03}.wav"), "wb") as file:
            file.setparams((2, 2, sources.RATE_HZ, 0, "NONE", ""))
            file.writeframes(np.rint(samples * sources.FULL_SCALE).astype("<i2").tobytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that corpus.sh --speech filled")
    parser.add_argument("output", type=Path, help="gets the folders train and validation, 11 GB")
    options = parser.parse_args()

    torch.set_num_threads(1)
    write_remixes(options.corpus, options.output / "train" / "remixes")
    for track in sorted(options.corpus.glob("music/*/*")):
        package = track.parent.name
        split = "validation" if package in VALIDATION_PACKAGES else "train"
        decode(track, options.output / split / package)
    for song in sorted(options.corpus.glob("extra/songs/*")):
        decode(song, options.output / "validation" / "songs")

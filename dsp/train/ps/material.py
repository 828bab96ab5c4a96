"""Makes the music that psdecode's models learn from and are validated on (docs/models.md)."""

import argparse
import wave
from pathlib import Path

import numpy as np

from data.loader import FULL_SCALE, RATE_HZ, load
from gguf_file import Array
from ps.remix import remix


def write(path: Path, samples: Array) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((2, 2, RATE_HZ, 0, "NONE", ""))
        file.writeframes(samples.astype("<i2").tobytes())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder that corpus.sh --speech filled")
    parser.add_argument("output", type=Path, help="gets the folders train and validation, 6 GB")
    options = parser.parse_args()
    corpus, output = options.corpus, options.output

    music = load(corpus, "music", "train", required=True)
    speech, rooms = load(corpus, "speech", "train", required=True), load(corpus, "rooms", "train")
    for number, track in enumerate(music):
        write(output / "train" / f"{track.name}.wav", track.samples)
        samples = remix(np.random.default_rng(number), track, music, speech, rooms)
        write(output / "train" / "remixes" / f"{number:03}.wav", np.rint(samples * FULL_SCALE))
    for track in load(corpus, "music", "validation") + load(corpus, "songs", "validation"):
        write(output / "validation" / f"{track.name}.wav", track.samples)

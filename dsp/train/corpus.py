"""Reads the features that `soundstage features` writes, making them first if given music."""

import shutil
import subprocess
from pathlib import Path

import gguf_file
from gguf_file import Array, FileError

FEATURES_VERSION = 1
MIN_VALIDATION_TRACKS = 2


def _features_file(source: Path, kind: str, output: Path) -> Path:
    if not source.is_dir():
        return source
    path = output.with_suffix(".features")
    if path.exists():
        print(f"Using {path}; remove it to read {source} again.")
        return path
    command = shutil.which("soundstage")
    if command is None:
        raise FileError("the soundstage command is not on the PATH; install it or use meson devenv")
    if subprocess.run([command, "features", "--kind", kind, "--split", "train,validation",
                       source.absolute(), path.absolute()]).returncode:
        raise FileError(f"{source}: no features could be made")
    return path


def load(source: Path, kind: str, output: Path) -> tuple[list[Array], list[Array]]:
    """The rows of each training track and of each validation track; never those of a test track.

    `source` is a features file, or a folder of music whose features are then kept beside `output`.
    """
    path = _features_file(source, kind, output)
    tracks = gguf_file.read(path, f"{kind}-features", FEATURES_VERSION).tensors
    training = [rows for name, rows in tracks.items() if name.startswith("train.")]
    validation = [rows for name, rows in tracks.items() if name.startswith("validation.")]
    # In a small collection, too few names may fall into the validation split.
    while len(validation) < MIN_VALIDATION_TRACKS and training:
        validation.append(training.pop())
    if not training:
        raise FileError(f"{source}: too little music; training needs three tracks that are outside "
                        "the test split, one of them in the training split")
    return training, validation

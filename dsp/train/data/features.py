"""Reads the features that `soundstage features` writes, making them first if given music."""

import shutil
import subprocess
from pathlib import Path

import gguf_file
from gguf_file import Array, FileError

FEATURES_VERSION = 1
MIN_VALIDATION_TRACKS = 2


def _features_file(source: Path, kind: str, path: Path, splits: str) -> Path:
    if not source.is_dir():
        return source
    if path.exists():
        print(f"Using {path}; remove it to read {source} again.")
        return path
    command = shutil.which("soundstage")
    if command is None:
        raise FileError("the soundstage command is not on the PATH; install it or use meson devenv")
    if subprocess.run([command, "features", "--kind", kind, "--split", splits,
                       source.absolute(), path.absolute()]).returncode:
        raise FileError(f"{source}: no features could be made")
    return path


def _tracks(source: Path, kind: str, path: Path, splits: str) -> dict[str, Array]:
    return gguf_file.read(_features_file(source, kind, path, splits), f"{kind}-features",
                          FEATURES_VERSION).tensors


def load_tracks(source: Path, kind: str, output: Path,
                held_out: Path | None = None) -> tuple[list[Array], list[Array]]:
    """The rows of each training track and of each validation track.

    `source` is a features file, or a folder of music whose features are then kept beside `output`.
    With `held_out`, which is the like, all of `source` is for training. Without it, the tracks'
    names split them, and the test split is left out.
    """
    if held_out:
        return (list(_tracks(source, kind, output.with_suffix(".all.features"), "all").values()),
                list(_tracks(held_out, kind, output.with_suffix(".held-out.features"),
                             "all").values()))
    tracks = _tracks(source, kind, output.with_suffix(".features"), "train,validation")
    training = [rows for name, rows in tracks.items() if name.startswith("train.")]
    validation = [rows for name, rows in tracks.items() if name.startswith("validation.")]
    # In a small collection, too few names may fall into the validation split.
    while len(validation) < MIN_VALIDATION_TRACKS and training:
        validation.append(training.pop())
    if not training:
        raise FileError(f"{source}: too little music; training needs three tracks that are outside "
                        "the test split, one of them in the training split")
    return training, validation

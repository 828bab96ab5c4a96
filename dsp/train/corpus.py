"""Finds the features that `soundstage features` wrote, making them first if given music."""

import shutil
import subprocess
from pathlib import Path

import gguf_file
from gguf_file import FileError, Gguf

FEATURES_VERSION = 1


def features_folder(source: Path, kind: str, output: Path) -> Path:
    """`source` if it holds features; otherwise a folder beside `output` with those of its music."""
    if any(source.glob("*.features.gguf")):
        return source
    folder = output.with_suffix(".features")
    if folder.exists():
        print(f"Using the features in {folder}; remove it to read {source} again.")
        return folder
    command = shutil.which("soundstage")
    if command is None:
        raise FileError("the soundstage command is not on the PATH; install it or use meson devenv")
    if subprocess.run([command, "features", "--kind", kind, "--", source, folder]).returncode:
        raise FileError(f"{source}: no features could be made")
    return folder


def load(folder: Path, kind: str) -> tuple[list[Gguf], list[Gguf]]:
    """The training and the validation tracks. Test tracks are never among them."""
    tracks = [gguf_file.read(path, f"{kind}-features", FEATURES_VERSION)
              for path in sorted(folder.glob("*.features.gguf"))]
    training = [track for track in tracks if track.values["soundstage.split"] == "training"]
    validation = [track for track in tracks if track.values["soundstage.split"] == "validation"]
    # In a small collection, no name may happen to fall into the validation split.
    while len(validation) < 2 and len(training) > 1:
        validation.append(training.pop())
    if not training or len(validation) < 2:
        raise FileError(f"{folder}: training needs at least three tracks outside the test split")
    return training, validation

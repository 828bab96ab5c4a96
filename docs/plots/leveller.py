"""Draws docs/images/leveller.png: an evening's loudness over time, before and after.

Its argument is the file that `SOUNDSTAGE_BENCH_EVENING=FILE tests/bench/run.sh level` writes.
"""

import subprocess
import sys

import numpy as np
from scipy.io import wavfile  # type: ignore[import]

from common import RATE_HZ, Signal, new_figure, render, save

SCENE_S = 10
SCENES = ("talk", "whisper", "pause", "talk,\nmusic", "action", "whisper", "talk in\neffects",
          "music", "advert", "talk in\nmusic")
TARGET_LUFS, RANGE_LU = -24, 5


def momentary_lufs(stereo: Signal) -> Signal:
    """Ten readings a second, by FFmpeg."""
    report = subprocess.run(
        ["ffmpeg", "-v", "error", "-f", "f32le", "-ar", str(RATE_HZ), "-ac", "2", "-i", "-", "-af",
         "ebur128=metadata=1,ametadata=print:key=lavfi.r128.M:file=-", "-f", "null", "-"],
        input=stereo.astype("<f4").tobytes(), stdout=subprocess.PIPE, check=True).stdout
    return np.array([float(line.split(b"=")[1]) for line in report.splitlines() if b"=" in line])


def main() -> None:
    evening = wavfile.read(sys.argv[1])[1] / 32768
    figure, (axes,) = new_figure()

    for name, audio, colour in (("before", evening, "0.65"),
                                ("after", render("leveller", evening), "C0")):
        lufs = momentary_lufs(audio)
        axes.plot(np.arange(len(lufs)) / 10, lufs, color=colour, linewidth=0.9, label=name)
    axes.axhspan(TARGET_LUFS, TARGET_LUFS + RANGE_LU, color="C1", alpha=0.2, linewidth=0,
                 label="from loudness to range")
    axes.set(xlim=(0, SCENE_S * len(SCENES)), ylim=(-62, 0), ylabel="Momentary loudness (LUFS)")
    axes.set_xticks(SCENE_S * np.arange(len(SCENES) + 1), [""] * (len(SCENES) + 1))
    axes.set_xticks(SCENE_S * (np.arange(len(SCENES)) + 0.5), SCENES, minor=True)
    axes.tick_params(axis="x", which="minor", length=0)
    axes.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, frameon=False)
    save(figure, "leveller")


if __name__ == "__main__":
    main()

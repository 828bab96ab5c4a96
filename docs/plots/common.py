"""What the plot scripts share: audio through a real element, and one style of picture.

Run a script with the plugin on the path:

    meson devenv -C build /usr/bin/python3 "$PWD/docs/plots/spatialenhance.py"
"""

import io
import subprocess
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure  # type: ignore[import]
from numpy.typing import NDArray
from PIL import Image  # type: ignore[import]
from scipy.signal import csd  # type: ignore[import]

Signal = NDArray[np.float64]

RATE_HZ = 48000
IMAGES = Path(__file__).resolve().parent.parent / "images"
WELCH_FRAMES = 8192


def render(element: str, audio: Signal, out_channels: int = 2, rate_hz: int = RATE_HZ) -> Signal:
    """Runs (frames,) or (frames, channels) through an element such as "upmix5 center=0"."""
    in_channels = 1 if audio.ndim == 1 else audio.shape[1]
    pipeline = (
        f"fdsrc ! rawaudioparse pcm-format=f32le sample-rate={rate_hz} num-channels={in_channels}"
        f" ! {element} ! audio/x-raw,channels={out_channels} ! fdsink sync=false"
    )
    output = subprocess.run(
        ["gst-launch-1.0", "--quiet", *pipeline.split()],
        input=audio.astype("<f4").tobytes(),
        stdout=subprocess.PIPE,
        check=True,
    ).stdout
    return np.frombuffer(output, "<f4").reshape(-1, out_channels).astype(np.float64)


def white_noise(seconds: float, seed: int, rms: float = 0.05) -> Signal:
    return rms * np.random.default_rng(seed).standard_normal(round(seconds * RATE_HZ))


def decibels(amplitude: NDArray[Any]) -> Signal:
    levels: Signal = 20 * np.log10(np.maximum(np.abs(amplitude), 1e-10))
    return levels


def response_db(source: Signal, output: Signal) -> tuple[Signal, Signal]:
    """Frequencies in Hz, and the gain with which `source` appears in `output` at each."""
    hz, cross = csd(source, output, RATE_HZ, nperseg=WELCH_FRAMES)
    _, power = csd(source, source, RATE_HZ, nperseg=WELCH_FRAMES)
    return hz[1:], decibels(cross[1:] / power[1:])


def new_figure(columns: int = 1, share_y: bool = True) -> tuple[Any, list[Any]]:
    """A figure as wide as a page of text, and its row of axes."""
    figure = Figure(figsize=(8, 3.2), dpi=100, layout="constrained")
    row = list(figure.subplots(1, columns, sharey=share_y, squeeze=False)[0])
    for axes in row:
        axes.grid(color="0.9")
        axes.spines[["top", "right"]].set_visible(False)
    return figure, row


def frequency_axis(axes: Any) -> None:
    axes.set(xscale="log", xlim=(30, 20000), xlabel="Frequency (Hz)")
    axes.set_xticks([100, 500, 2000, 8000], ["100", "500", "2k", "8k"])


def save(figure: Any, name: str) -> None:
    """Writes docs/images/NAME.png, with a palette to keep it small."""
    png = io.BytesIO()
    figure.savefig(png, format="png")
    IMAGES.mkdir(exist_ok=True)
    picture = Image.open(png).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    picture.save(IMAGES / f"{name}.png", optimize=True)

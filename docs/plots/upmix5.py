"""The pictures of docs/upmix5.md, from the element's own output."""

from typing import Any

import numpy as np
from common import RATE_HZ, Signal, new_figure, render, save, white_noise
from scipy.signal import spectrogram  # type: ignore[import]

SPEAKERS = ["Front left", "Front right", "Centre", "Rear left", "Rear right"]
SCENE_S = 1.6


def pan(source: Signal, position: float) -> Signal:
    """By the law of sines, from -1 for left to 1 for right."""
    gains = np.array([1 - position, 1 + position])
    return np.outer(source, gains / np.linalg.norm(gains))


def plot_panning() -> None:
    positions = np.linspace(-1, 1, 41)
    source = white_noise(0.5, seed=1)
    sweep = np.concatenate([pan(source, position) for position in positions])
    figure, row = new_figure(3)

    for axes, center in zip(row, [1, 0.5, 0]):
        steps = render(f"upmix5 center={center}", sweep, 5).reshape(len(positions), len(source), 5)
        gains = steps[:, -len(source) // 3:].std(axis=1) / source[-len(source) // 3:].std()
        for channel in [0, 2, 1]:
            axes.plot(positions, gains[:, channel], label=SPEAKERS[channel])
        axes.set(title=f"center={center}", xlabel="Position in the stereo image")
    row[0].set_ylabel("Gain")
    row[2].legend(frameon=False, loc=(0.25, 0.08), fontsize="small")
    save(figure, "upmix5-panning")


def scene() -> Signal:
    """A centred glide, a chord on the left, two beats on the right, and diffuse noise."""
    time_s = np.arange(round(SCENE_S * RATE_HZ)) / RATE_HZ
    phase = 2 * np.pi * np.cumsum(330 + 60 * np.sin(2 * np.pi * 1.2 * time_s)) / RATE_HZ
    voice = np.sum([0.05 / n * np.sin(n * phase) for n in range(1, 9)], axis=0)
    chord = np.sum([0.02 * np.sin(2 * np.pi * hz * time_s) for hz in [523, 1319, 2349]], axis=0)
    since_beat_s = (time_s + 0.1) % 0.6
    beats = np.exp(-since_beat_s / 0.01) * (time_s > 0.4)
    diffuse = np.stack([white_noise(SCENE_S, seed, rms=0.003) for seed in [2, 3]], axis=1)
    return pan(voice, 0) + pan(chord, -1) + pan(beats * white_noise(SCENE_S, 4, 0.2), 1) + diffuse


def draw_spectrogram(axes: Any, signal: Signal) -> None:
    hz, time_s, density = spectrogram(signal, RATE_HZ, "hann", nperseg=1024, noverlap=896)
    level_db = 10 * np.log10(density + 1e-20)
    axes.pcolormesh(time_s, hz / 1000, level_db, vmin=-105, vmax=-50, cmap="magma")
    axes.set(ylim=(0, 4), xticks=[0.5, 1], yticks=[0, 2, 4])


def plot_speakers() -> None:
    modes = {
        "filterbank": "upmix5",
        "level": "upmix5 engine=spectral separation=level",
        "coherence": "upmix5 engine=spectral separation=coherence",
        "learned": "upmix5 engine=spectral",
    }
    figure, (unused,) = new_figure()
    unused.remove()
    figure.set_figheight(6.5)
    grid = figure.subplots(len(modes), len(SPEAKERS), sharex=True, sharey=True)

    for row, (name, element) in zip(grid, modes.items()):
        for axes, signal in zip(row, render(element, scene(), 5).T):
            draw_spectrogram(axes, signal)
        row[0].set_ylabel(f"{name}\nkHz")
    for top, bottom, speaker in zip(grid[0], grid[-1], SPEAKERS):
        top.set_title(speaker)
        bottom.set_xlabel("s")
    save(figure, "upmix5-speakers")


if __name__ == "__main__":
    plot_panning()
    plot_speakers()

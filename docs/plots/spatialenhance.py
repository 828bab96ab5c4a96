"""Draws the pictures of docs/spatialenhance.md."""

import numpy as np

from common import (
    RATE_HZ, Signal, decibels, frequency_axis, new_figure, render, response_db, save, white_noise,
)

SETTLING_FRAMES = RATE_HZ


def enhance(properties: str, mid: Signal, side: Signal) -> tuple[Signal, Signal]:
    left, right = render(f"spatialenhance {properties}", np.c_[mid + side, mid - side]).T
    return (left + right) / 2, (left - right) / 2


def side_over_mid_db(mid: Signal, side: Signal) -> float:
    return float(decibels(np.array(side.std() / mid.std())))


def plot_responses() -> None:
    figure, row = new_figure(2)
    for axes, (title, side_db) in zip(row, [("Similar channels", -20), ("Unrelated channels", 0)]):
        mid, side = white_noise(8, 1), white_noise(8, 2) * 10 ** (side_db / 20)
        out_mid, out_side = enhance("", mid, side)
        _, open_side = enhance("feedback=false", mid, side)
        for label, source, output, style in [
            ("side", side, out_side, "C1-"),
            ("side, feedback=false", side, open_side, "C1:"),
            ("mid", mid, out_mid, "C0-"),
        ]:
            hz, gain_db = response_db(source[SETTLING_FRAMES:], output[SETTLING_FRAMES:])
            axes.plot(hz, gain_db, style, label=label)
        frequency_axis(axes)
        axes.set_title(title)
    row[0].set(ylabel="Gain (dB)", ylim=(-6, 12))
    row[1].legend()
    save(figure, "spatialenhance-response")


def plot_control() -> None:
    figure, (curve, steps) = new_figure(2)
    mid, side = white_noise(4, 1, 0.02), white_noise(4, 2, 0.02)
    sides_db = np.arange(-30, 16, 3)
    for properties in ["amount=1", "amount=0.5", "amount=0.25", "adaptive=false feedback=false"]:
        outputs = [enhance(properties, mid, side * 10 ** (db / 20)) for db in sides_db]
        widths_db = [side_over_mid_db(*(x[SETTLING_FRAMES:] for x in out)) for out in outputs]
        curve.plot(sides_db, widths_db - sides_db, label=properties.replace(" ", "\n"))
    curve.set(xlabel="Input's side over mid (dB)", ylabel="Rise of side over mid (dB)")
    curve.legend(fontsize="small")

    # Tones a whole number of periods long in each window give a level without noise.
    time_s = np.arange(6 * RATE_HZ) / RATE_HZ
    mid = 0.1 * np.sin(2 * np.pi * 500 * time_s)
    side = np.where((time_s >= 2) & (time_s < 4), 0.1, 0.01) * np.cos(2 * np.pi * 500 * time_s)
    out_mid, out_side = enhance("", mid, side)
    windows = np.stack([out_side, out_mid, side, mid]).reshape(4, -1, RATE_HZ // 100).std(axis=2)
    rise_db = decibels(windows[0] / windows[1]) - decibels(windows[2] / windows[3])
    # Every other window, which leaves out those with a step in them.
    steps.plot(time_s[::RATE_HZ // 100][1::2], rise_db[1::2], "C1")
    steps.axvspan(2, 4, color="0.9")
    steps.text(3, 12, "wide\ninput", ha="center")
    steps.set(xlabel="Time (s)")
    save(figure, "spatialenhance-control")


def plot_decorrelator() -> None:
    figure, (correlation, downmix) = new_figure(2, share_y=False)
    click = np.zeros(RATE_HZ)
    click[0] = 1
    left, right = np.fft.rfft(render("spatialenhance amount=0", click).T)
    lags = np.arange(-RATE_HZ // 40, RATE_HZ // 40)
    correlation.plot(1000 * lags / RATE_HZ, np.fft.irfft(left * right.conj())[lags], linewidth=0.6)
    correlation.set(xlabel="Lag (ms)", ylabel="Cross-correlation", ylim=(-0.12, 0.12))
    downmix.plot(decibels((left + right) / 2), "C1", linewidth=0.6, label="(L + R) / 2")
    downmix.plot(decibels(left), "C0", label="L or R")
    frequency_axis(downmix)
    downmix.set(ylabel="Gain (dB)", ylim=(-40, 14))
    downmix.legend(ncols=2, loc="upper center")
    save(figure, "spatialenhance-decorrelator")


if __name__ == "__main__":
    plot_responses()
    plot_control()
    plot_decorrelator()

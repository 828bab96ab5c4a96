"""Draws docs/images/m2sfilter.png: the panning pattern, and what centre focus takes out."""

import numpy as np
from scipy.signal import welch  # type: ignore[import]

from common import (RATE_HZ, WELCH_FRAMES, Signal, decibels, new_figure, render, response_db, save,
                    white_noise)

TONES = {700: 0.2, 1500: 0.02}
TOP_HZ = 2000


def side_over_mid_db(stereo: Signal) -> tuple[Signal, Signal]:
    hz, mid = welch(stereo[:, 0] + stereo[:, 1], RATE_HZ, nperseg=WELCH_FRAMES)
    _, side = welch(stereo[:, 0] - stereo[:, 1], RATE_HZ, nperseg=WELCH_FRAMES)
    return hz, decibels(np.sqrt(side / mid))


def main() -> None:
    figure, (pattern, focus) = new_figure(columns=2, share_y=False)
    noise = white_noise(10, seed=1, rms=0.02)

    stereo = render("m2sfilter method=fir", noise)
    for channel, name in enumerate(("left", "right")):
        pattern.plot(*response_db(noise, stereo[:, channel]), linewidth=0.9, label=name)
    pattern.set(title="The default pattern", ylabel="Gain (dB)", ylim=(-20, 10))

    time_s = np.arange(len(noise)) / RATE_HZ
    mix = noise + sum(peak * np.sin(2 * np.pi * hz * time_s) for hz, peak in TONES.items())
    unfocused = side_over_mid_db(render("m2sfilter focus=none", mix))[1]
    for mode, style in (("tonality", "-"), ("energy", "--")):
        hz, focused = side_over_mid_db(render(f"m2sfilter focus={mode}", mix))
        focus.plot(hz, focused - unfocused, style, label=mode)
    focus.set(title="Focus: a loud and a soft tone in noise", ylim=(-40, 10),
              ylabel="Change in the side (dB)")

    for axes in (pattern, focus):
        axes.set(xlim=(0, TOP_HZ), xlabel="Frequency (Hz)")
        axes.legend(loc="upper left", ncols=2, frameon=False)
    save(figure, "m2sfilter")


if __name__ == "__main__":
    main()

"""A style is the lasting part of a mix: each band's mean IID and IC, and their spread around that.

The generative networks learn what happens within a style. Left to draw the lasting part too, they
lose it token by token, since it adds next to nothing to any one token's likelihood.
"""

import numpy as np

from gguf_file import Array

# A token counts as two coordinates: its IID step and its IC step, on a scale of about -1 to 1.
ORIGINS, STEPS_PER_UNIT = (15, 2), (3, 2)
SECTION_FRAMES = 768  # about 18 s
TABLE_SIZE = 1024
GOLDEN_RATIO = (1 + 5**0.5) / 2


def measure(steps: Array) -> Array:
    """From frame, IID or IC, band; to section, the four series, band."""
    origins, steps_per_unit = np.array([ORIGINS, STEPS_PER_UNIT], np.float32)[..., None]
    styles = []
    for section in np.array_split(steps, max(1, len(steps) // SECTION_FRAMES)):
        points = (section - origins) / steps_per_unit
        mean = points.mean(0)
        styles.append(np.concatenate([mean, np.abs(points - mean).mean(0)]))
    return np.array(styles)


def table(styles_by_track: list[Array]) -> Array:
    """The styles that seeds choose from, in the order of the seeds, with each track as often.

    The first is the most ordinary. After it, neighbours differ in width, so that a few seeds give
    a fair choice. None is mirrored: left and right are as the music has them.
    """
    each = -(-TABLE_SIZE // len(styles_by_track))
    styles = np.concatenate([
        sections[((np.arange(count) + 0.5) * len(sections) / count).astype(int)]
        for sections in styles_by_track for count in [min(each, 8 * len(sections))]])
    by_width = styles[np.abs(styles[:, [0, 2]]).sum((1, 2)).argsort()]
    styles = by_width[(np.arange(len(styles)) * GOLDEN_RATIO % 1).argsort().argsort()]

    typical = np.median(styles, 0)
    typical[0] = 0
    styles = np.roll(styles, -np.square(styles - typical).sum((1, 2)).argmin(), 0)
    return np.reshape(styles, (len(styles), -1))

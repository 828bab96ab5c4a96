"""A style is the lasting part of a mix: each band's mean IID and IC, and their spread around that.

The generative networks learn what happens within a style. Left to draw the lasting part too, they
lose it token by token, since it adds next to nothing to any one token's likelihood.
"""

import numpy as np

from gguf_file import BLOCK_LENGTH, Array, Gguf

# A token counts as two coordinates: its IID step and its IC step, on a scale of about -1 to 1.
ORIGINS, STEPS_PER_UNIT = (15, 2), (3, 2)
SECTION_FRAMES = 768  # about 18 s
# The key is the strongest components of the mean shares and restlessness up to 9.8 kHz.
KEY_KINDS, KEY_BANDS, KEY_COMPONENTS = (0, 3), 28, 16
MIN_KEY_VARIANCE = 1e-3
LIKENESS = 12.0  # the score of a style whose key points the same way as the music's
# A mean of styles, sampling and the decoder's overlap each narrow the image. These gains, chosen on
# the validation music, make up for that.
PANNING_GAIN, IID_SPREAD_GAIN, IC_SPREAD_GAIN = 2.1, 1.2, 1.55


def sections(rows: Array) -> list[Array]:
    return np.array_split(rows, max(1, len(rows) // SECTION_FRAMES))


def measure(steps: Array) -> Array:
    """From frame, IID or IC, band; to section, the four series, band."""
    origins, steps_per_unit = np.array([ORIGINS, STEPS_PER_UNIT], np.float32)[..., None]
    styles = []
    for section in sections(steps):
        points = (section - origins) / steps_per_unit
        mean = points.mean(0)
        styles.append(np.concatenate([mean, np.abs(points - mean).mean(0)]))
    return np.array(styles)


def _key_layer(heard: Array) -> tuple[Array, Array]:
    """The weight and bias that whiten the key. `heard` is section, kind, band."""
    used = np.zeros(heard.shape[1:], bool)
    used[KEY_KINDS, :KEY_BANDS] = True
    variances, directions = np.linalg.eigh(np.cov(heard[:, used].T))
    whitening = directions / np.sqrt(np.maximum(variances, MIN_KEY_VARIANCE))
    weight = np.zeros((BLOCK_LENGTH, used.size))
    weight[:KEY_COMPONENTS, used.ravel()] = whitening.T[-KEY_COMPONENTS:]
    return weight, -weight @ heard.mean(0).ravel()


def add_table(contents: Gguf, styles_by_track: list[Array], heard_by_track: list[Array],
              size: int, incoherence_gain: float) -> None:
    """Adds the layers of dsp/ps/neural/stylist.c, for `size` evenly spaced sections.

    For each section, `heard_by_track` has the mean of the features.
    """
    styles, heard = np.concatenate(styles_by_track), np.concatenate(heard_by_track)
    chosen = np.arange(size) * len(styles) // size
    styles, heard = styles[chosen], heard[chosen]
    weight, bias = _key_layer(heard)
    keys = heard.reshape(size, -1) @ weight.T + bias
    keys = keys / np.maximum(np.linalg.norm(keys, axis=1, keepdims=True), 1e-9)

    # What all of the training music has on one side would be there in every track.
    styles[:, 0] -= styles[:, 0].mean(0)
    solid = -ORIGINS[1] / STEPS_PER_UNIT[1]
    styles[:, 1] = solid + (styles[:, 1] - solid) * incoherence_gain
    styles[:, 2] *= IID_SPREAD_GAIN
    styles[:, 3] *= IC_SPREAD_GAIN
    panning = PANNING_GAIN * styles[:, 0].std(1, keepdims=True)
    table = np.concatenate([styles.reshape(size, -1), panning], 1)
    contents.add_dense("style_key", weight, bias, "f32")
    contents.add_dense("style_likeness", keys * LIKENESS / BLOCK_LENGTH**0.5, np.zeros(size), "f32")
    contents.add_dense("style_table", table.T, np.zeros(table.shape[1]), "f32")

"""The ways in which five speakers become stereo."""

from dataclasses import dataclass

import numpy as np

from data.draws import Random, by_share, chance, gain_between
from data.mixer import high_pass, low_pass
from gguf_file import Array
from steering.placing import HALF, SURROUNDS

PRO_LOGIC_NEAR, PRO_LOGIC_FAR = 0.8718, 0.4899
QUARTER_TURN_SHARE = 0.65  # hardware encoders turn the surrounds, and FFmpeg does not


@dataclass(frozen=True)
class Fold:
    """The left surround goes to its own side by `near`, and to the other by `far`."""

    near: float
    far: float = 0
    center: float = HALF

    @property
    def encodes(self) -> bool:
        return self.far != 0


LO_RO, PRO_LOGIC_II = Fold(HALF), Fold(PRO_LOGIC_NEAR, PRO_LOGIC_FAR)
DOLBY_SURROUND = Fold(0.5, 0.5)
PLAIN_FOLDS = {LO_RO: 0.76, Fold(0.5): 0.14, Fold(0.5, center=0.5): 0.04,
               Fold(HALF, center=0.596): 0.03, Fold(1): 0.03}
MATRIX_FOLDS = {PRO_LOGIC_II: 0.8, DOLBY_SURROUND: 0.1, Fold(HALF, HALF): 0.1}


def any_fold(random: Random, encoded_share: float) -> Fold:
    return by_share(random, MATRIX_FOLDS if chance(random, encoded_share) else PLAIN_FOLDS)


def folded(random: Random, speakers: Array, fold: Fold, hz: Array) -> Array:
    """From spectra to spectra."""
    stereo = np.array([[1, 0, fold.center], [0, 1, fold.center]], np.float32) @ speakers[:3]
    if not fold.encodes:
        return np.asarray(stereo + fold.near * speakers[SURROUNDS])
    behind = np.array([[-fold.near, -fold.far], [fold.far, fold.near]], np.float32) @ speakers[
        SURROUNDS]
    if fold == DOLBY_SURROUND:
        behind *= high_pass(hz, 100) * low_pass(hz, 7000)
    sign = 1 if chance(random, 0.5) else -1
    stereo += behind * (sign * (1j if chance(random, QUARTER_TURN_SHARE) else 1))
    if chance(random, 0.1):  # an analogue chain
        stereo[0] *= gain_between(random, -1, 1)
    return np.asarray(stereo)

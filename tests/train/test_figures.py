"""The shipped models on their test music. Meson's `corpus` option turns it on."""

import json
import os
import subprocess
import unittest
from pathlib import Path

from test_dnn import envelope_lsd

CORPUS = os.environ["SOUNDSTAGE_CORPUS"]
TEST_MUSIC = Path(CORPUS).parent / "test-music"
PANNING = ("nearest", "autoregressive", "masked")


class Dnn(unittest.TestCase):
    def test_the_envelope_beats_the_mid_and_any_fixed_offset(self) -> None:
        mid, offset, predicted, rendered = envelope_lsd("--split=test", CORPUS)
        self.assertLess(max(predicted, rendered), min(mid, offset))


class ParametricStereo(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        report = json.loads(
            subprocess.check_output(["soundstage", "evaluate", "--json", TEST_MUSIC]))
        cls.rows = {name: row["rendered"] for name, row in report["rows"].items()}

    def test_the_round_trip_is_close(self) -> None:
        self.assertLessEqual(self.rows["round-trip"]["error"], 0.33)

    def test_regression_beats_mono_and_the_linear_model(self) -> None:
        self.assertLess(self.rows["regression"]["error"], min(1, self.rows["linear"]["error"]))

    def test_images_are_of_the_right_kind(self) -> None:
        for generator in PANNING:
            self.assertLessEqual(self.rows[generator]["frechet"],
                                 0.8 * self.rows["freeverb"]["frechet"])

    def test_images_are_as_steady_as_real_ones(self) -> None:
        real = self.rows["stereo"]["steadiness"]
        for generator in PANNING:
            self.assertTrue(real / 2 <= self.rows[generator]["steadiness"] <= real + 0.25)

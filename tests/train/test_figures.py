"""The shipped models on the test split of the corpus. Meson's `corpus` option turns it on."""

import json
import os
import subprocess
import unittest

from test_dnn import envelope_lsd

CORPUS = os.environ["SOUNDSTAGE_CORPUS"]
GENERATIVE = ("autoregressive", "masked")


class Dnn(unittest.TestCase):
    def test_the_envelope_beats_the_mid_and_any_fixed_offset(self) -> None:
        mid, offset, predicted, rendered = envelope_lsd("--split=test", CORPUS)
        self.assertLess(max(predicted, rendered), min(mid, offset))


class ParametricStereo(unittest.TestCase):
    @classmethod
    def setUpClass(cls) -> None:
        report = json.loads(subprocess.check_output(
            ["soundstage", "evaluate", "--json", "--split=test", "--renditions=16", CORPUS]))
        cls.rows = {name: row["parameters"] for name, row in report["rows"].items()}
        cls.round_trip = report["rows"]["round-trip"]["rendered"]

    def test_the_round_trip_is_close(self) -> None:
        self.assertLessEqual(self.round_trip["error"], 0.33)

    def test_nearest_is_of_the_right_kind_and_steady(self) -> None:
        self.assertLessEqual(self.rows["nearest"]["frechet"], 0.15)
        self.assertGreaterEqual(self.rows["nearest"]["steadiness"], 0.35)

    def test_regression_beats_the_linear_model(self) -> None:
        for measure in ("frechet", "error"):
            self.assertLess(self.rows["regression"][measure], self.rows["linear"][measure])

    def test_drawn_images_are_of_the_right_kind_and_steady(self) -> None:
        for generator in GENERATIVE:
            self.assertLessEqual(self.rows[generator]["frechet"], 0.06)
            self.assertGreaterEqual(self.rows[generator]["steadiness"], 0.35)

    def test_the_best_of_16_is_nearer_than_a_constant(self) -> None:
        for generator in GENERATIVE:
            self.assertLess(self.rows[generator]["min_error"], self.rows["median"]["error"])

"""The shipped networks on the test split of the corpus (docs/evaluation.md)."""

import json
import os
import subprocess
import unittest

GENERATIVE = ("autoregressive", "masked")


@unittest.skipUnless("SOUNDSTAGE_CORPUS" in os.environ, "set SOUNDSTAGE_CORPUS to its music")
class TestSplit(unittest.TestCase):
    rows: dict[str, dict[str, float]]

    @classmethod
    def setUpClass(cls) -> None:
        report = subprocess.check_output(
            ["soundstage", "evaluate", "--json", "--split=test", "--renditions=16",
             "--generator=regression,autoregressive,masked", os.environ["SOUNDSTAGE_CORPUS"]])
        cls.rows = {name: row["parameters"] for name, row in json.loads(report)["rows"].items()}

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

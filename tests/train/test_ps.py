"""From a folder of music, through a few steps of training, to sound from the element."""

import argparse
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import torch

import gguf_file
import loop
from data.features import load_tracks
from data.loader import RATE_HZ, Sound
from gguf_file import Array, FileError
from ps.data import BANDS, CENTRE_STEP, FEATURES, Sampler
from ps.remix import remix
from scripts import ROOT, run_script
from small_corpus import write_wave

RATE = 22050
TINY = ["--width", "32", "--layers", "1", "--span", "16", "--batch", "4", "--steps", "24",
        "--validate-every", "8", "--validation-batches", "2", "--learning-rate", "0.01"]
# By their CRC-32: two for training, two for validation, and one for testing.
TRACK_NAMES = ["0.wav", "1.wav", "31.wav", "32.wav", "10.wav"]


def write_track(path: Path, seed: int) -> None:
    """Noise that is 6 dB louder on the left. Styles keep no lean, so all but track 0 are wide."""
    noise = np.random.default_rng(seed).normal(0, 0.06, (31 * RATE, 2))
    write_wave(path, noise @ [[1, 0.5], [0, 0.3 * min(seed, 1)]], RATE)


def train(*arguments: str | Path) -> subprocess.CompletedProcess[str]:
    return run_script("train_ps.py", *arguments)


def render(generator: str, model: Path) -> Array:
    played = subprocess.run(
        ["gst-launch-1.0", "-q", "audiotestsrc", "wave=pink-noise", "num-buffers=40", "!",
         "audio/x-raw,format=F32LE", "!", "psdecode", f"generator={generator}",
         f"model={model.name}", "!", "fdsink"], cwd=model.parent, stdout=subprocess.PIPE,
        check=True)
    return np.frombuffer(played.stdout, "<f4").reshape(-1, 2)


class FromMusic(unittest.TestCase):
    folder: Path
    features: Path
    first_run: subprocess.CompletedProcess[str]

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        music = cls.folder / "my music"
        music.mkdir()
        for seed, name in enumerate(TRACK_NAMES):
            write_track(music / name, seed)
        cls.first_run = train("regression", music, cls.folder / "regression.gguf", *TINY)
        cls.features = cls.folder / "regression.features"

    def assert_trained_and_plays(self, generator: str,
                                 run: subprocess.CompletedProcess[str]) -> None:
        self.assertEqual(run.returncode, 0, run.stderr)
        losses = [float(line.split()[3]) for line in run.stdout.splitlines()
                  if line.startswith("step ")]
        self.assertLess(losses[-1], losses[0])
        stereo = render(generator, self.folder / f"{generator}.gguf")
        self.assertEqual(len(stereo), 40 * 1024)
        self.assertTrue(np.isfinite(stereo).all())
        self.assertGreater(np.std(stereo[:, 0] - stereo[:, 1]), 0.01 * np.std(stereo))

    def test_regression(self) -> None:
        self.assert_trained_and_plays("regression", self.first_run)

    def test_generative(self) -> None:
        for generator, weights in (("autoregressive", "f32"), ("masked", "f16")):
            self.assert_trained_and_plays(generator, train(
                generator, self.features, self.folder / f"{generator}.gguf", *TINY,
                "--head-width", "32", "--styles", "32", "--weights", weights))

    def test_features_hold_the_image_and_no_test_track(self) -> None:
        names = gguf_file.read(self.features, "ps-features", 1).tensors
        self.assertEqual(sorted(name.split(".")[0] for name in names),
                         ["train", "train", "validation", "validation"])
        rows = load_tracks(self.features, "ps", self.folder)[0][0]
        audible = rows[4:, 2 * FEATURES:].reshape(-1, 2, BANDS)[:, :, :28]
        self.assertEqual((audible[:, 0] != CENTRE_STEP + 3).sum(), 0)  # 6 dB
        self.assertEqual(audible[:, 1].max(), 0)  # fully correlated

    def test_other_music_can_be_the_validation(self) -> None:
        held_out = ROOT / "tests/data/ps-features-v1.gguf"
        training, validation = load_tracks(self.features, "ps", self.folder, held_out)
        self.assertEqual(len(training), 4)
        self.assertEqual([rows.tobytes() for rows in validation], [
            rows.tobytes() for rows in gguf_file.read(held_out, None, 1).tensors.values()])

    def test_bad_input_is_named(self) -> None:
        for source, cause in ((self.folder / "absent", "No such file"),
                              (self.folder / "regression.gguf", "'ps-features' is needed"),
                              (self.folder / "my music" / TRACK_NAMES[0], "not one of")):
            with self.assertRaisesRegex((FileError, OSError), cause) as caught:
                load_tracks(source, "ps", self.folder / "unused.gguf")
            self.assertIn(source.name, str(caught.exception))


class Stored(unittest.TestCase):
    def test_version_1_features_make_batches(self) -> None:
        training, _ = load_tracks(ROOT / "tests/data/ps-features-v1.gguf", "ps", Path("unused"))
        sampler = Sampler(training, 8, 8, torch.device("cpu"))
        batch = sampler.draw(np.random.default_rng(0), 16, True)
        self.assertEqual(batch.features.shape, (16, 16, FEATURES))
        # The left and the right are swapped at random.
        self.assertEqual(batch.steps[0, :, :, 10].unique().tolist(),
                         [CENTRE_STEP - 3, CENTRE_STEP + 3])

    def test_shipped_models_use_their_audio_and_lose_nothing_to_quantisation(self) -> None:
        for generator in ("regression", "autoregressive", "masked"):
            values = gguf_file.read(ROOT / f"dsp/models/ps-{generator}.gguf", None, 2).values
            loss, unquantised, other_audio = (float(values[f"soundstage.validation.{key}"])
                                              for key in ("loss", "unquantised", "other_audio"))
            self.assertGreater(other_audio, 1.01 * loss)
            self.assertAlmostEqual(loss / unquantised, 1, delta=0.002)


class Remixes(unittest.TestCase):
    def test_the_bass_is_centred_and_the_rest_is_not(self) -> None:
        noise = np.random.default_rng(0).normal(0, 2000, (2 * RATE_HZ, 3)).astype("<i2")
        music, voice = Sound("wide", noise[:, :2]), Sound("voice", noise[:, 2:])
        left, right = remix(np.random.default_rng(1), music, [music], [voice], []).T
        mid, side = (np.abs(np.fft.rfft(part[:RATE_HZ] * np.hanning(RATE_HZ))) ** 2
                     for part in (left + right, left - right))
        self.assertLess(side[20:50].sum(), 0.03 * mid[20:50].sum())
        self.assertGreater(side[1000:].sum(), 0.1 * mid[1000:].sum())


class Loop(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def fit(self, name: str, losses: list[float], *arguments: str) -> tuple[loop.Progress, float]:
        """Takes each validation loss from `losses`, and is interrupted when they run out."""
        parser = argparse.ArgumentParser()
        loop.add_options(parser)
        options = parser.parse_args([".", str(self.folder / name), "--steps=8", "--device=cpu",
                                     "--validate-every=2", *arguments])
        loop.start(options)
        model = torch.nn.Sequential(torch.nn.Linear(4, 8), loop.Dropout(0.5))
        progress = loop.fit(
            model, lambda random: model(torch.tensor(random.random(4)).float()).square().mean(),
            iter(losses).__next__, options)
        return progress, sum(weights.sum().item() for weights in model.parameters())

    def test_a_resumed_run_ends_like_an_unbroken_one(self) -> None:
        unbroken = self.fit("a", [4, 3, 2, 1])[1]
        with self.assertRaises(StopIteration):
            self.fit("b", [4, 3])
        self.assertEqual(self.fit("b", [2, 1])[1], unbroken)
        self.assertNotEqual(self.fit("c", [4, 3, 2, 1], "--seed=2")[1], unbroken)
        with self.assertRaisesRegex(FileError, "other options"):
            self.fit("b", [], "--seed=2")

    def test_it_stops_early_with_the_best_weights(self) -> None:
        progress, weights = self.fit("a", [1, 2, 3], "--patience=2")
        self.assertEqual((progress.step, progress.best_step), (6, 2))
        self.assertEqual(self.fit("b", [1, 2], "--patience=1")[1], weights)
        self.assertNotEqual(self.fit("c", [2, 1, 3], "--patience=1")[1], weights)

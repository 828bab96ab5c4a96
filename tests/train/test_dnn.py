"""m2sfilter's dnn method, from a folder of music to sound from the element."""

import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import torch

import dnn.network
import gguf_file
from dnn import rbm
from dnn.train import Frames
from gguf_file import Array
from scripts import ROOT, script_output
from small_corpus import write_wave

RATE = 32000
TINY = ["--layers", "2", "--units", "32", "--batch", "32", "--steps", "150", "--validate-every",
        "50", "--rbm-steps", "20", "--learning-rate", "0.02"]
# By their CRC-32: two for training, two for validation, and one for testing.
SIDE_DB = {"0.wav": -6, "1.wav": -20, "31.wav": -6, "32.wav": -20, "10.wav": -6}

torch.set_num_threads(1)


def made_up_mid(random: np.random.Generator, seconds: int, bright: bool) -> Array:
    noise = random.normal(0, 0.05, seconds * RATE)
    return noise if bright else np.convolve(noise, [0.5, 0.8, 0.5], "same")


def write_track(path: Path, side_db: float, seed: int) -> None:
    """Bright noise is wide and dull noise is narrow: a rule for the network to find."""
    random = np.random.default_rng(seed)
    mid, side = (made_up_mid(random, 31, side_db > -10) for _ in range(2))
    side *= 10 ** (side_db / 20)
    write_wave(path, np.stack([mid + side, mid - side], 1), RATE)


def rendered_side_db(model: Path, mono: Array) -> float:
    played = subprocess.run(
        ["gst-launch-1.0", "-q", "fdsrc", "!", "rawaudioparse", "pcm-format=f32le",
         "num-channels=1", f"sample-rate={RATE}", "!", "m2sfilter", "method=dnn", "low-cutoff=0",
         f"model={model.name}", "!", "fdsink"],
        cwd=model.parent, input=mono.astype("<f4").tobytes(), stdout=subprocess.PIPE, check=True)
    left, right = np.frombuffer(played.stdout, "<f4").reshape(-1, 2).T
    return float(20 * np.log10(np.std(left - right) / np.std(left + right)))


def envelope_lsd(*arguments: str | Path) -> list[float]:
    """Of the mid's own envelope, the best fixed offset, the prediction and the rendered side."""
    report = subprocess.run(["soundstage", "lsd", *arguments], stdout=subprocess.PIPE, text=True,
                            check=True).stdout
    row = next(line for line in report.splitlines() if "Level and shape" in line)
    return [float(cell) for cell in row.split("|")[2:-1]]


def validation_lsd(model: Path, guess: str) -> float:
    values = gguf_file.read(model, dnn.network.KIND, dnn.network.VERSION).values
    return float(values[f"soundstage.validation.lsd.{guess}"])


class FromMusic(unittest.TestCase):
    folder: Path
    music: Path
    model: Path

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        cls.music, cls.model = cls.folder / "my music", cls.folder / "tiny.gguf"
        cls.music.mkdir()
        for seed, (name, side_db) in enumerate(SIDE_DB.items()):
            write_track(cls.music / name, side_db, seed)
        cls.train(cls.music, cls.model)

    @staticmethod
    def train(source: Path, model: Path, *options: str) -> None:
        script_output("train_dnn.py", source, model, *TINY, *options)

    def test_version_1_features_make_batches(self) -> None:
        stored = gguf_file.read(ROOT / "tests/data/lsf-features-v1.gguf", "lsf-features", 1)
        frames = Frames(list(stored.tensors.values()), torch.device("cpu"))
        mid, side = frames.draw(np.random.default_rng(0), 16)
        self.assertEqual((len(frames.usable), mid.shape, side.shape), (590, (16, 11, 31), (16, 31)))

    def test_the_element_plays_what_was_learned(self) -> None:
        for bright, side_db in ((True, -6), (False, -20)):
            mono = made_up_mid(np.random.default_rng(9), 2, bright)
            self.assertAlmostEqual(rendered_side_db(self.model, mono), side_db, delta=2)

    def test_it_is_worse_on_another_track(self) -> None:
        self.assertLess(2 * validation_lsd(self.model, "network"),
                        validation_lsd(self.model, "other_track"))

    def test_the_command_scores_it(self) -> None:
        """Sides at -6 and -20 dB are 13 dB from the mid on average, and 7 dB from their mean."""
        mid, offset, predicted, rendered = envelope_lsd(
            "--split=validation", "--model", self.model, self.music)
        self.assertAlmostEqual(mid, 13, delta=1)
        self.assertAlmostEqual(offset, 7, delta=1)
        self.assertLess(max(predicted, rendered), offset / 2)

    def test_a_seed_gives_one_model(self) -> None:
        again = self.folder / "again.gguf"
        self.train(self.model.with_suffix(".features"), again)
        self.assertEqual(again.read_bytes(), self.model.read_bytes())


class Models(unittest.TestCase):
    def test_pytorch_gives_the_stored_examples(self) -> None:
        """tests/dsp/m2s-network.c holds the C code to the same numbers."""
        for path in (ROOT / "dsp/models/dnn.gguf", ROOT / "tests/data/dnn-v1.gguf"):
            contents = gguf_file.read(path, dnn.network.KIND, dnn.network.VERSION)
            context = torch.tensor(contents.tensors["example.input"])
            predicted = dnn.network.from_file(contents)(
                context.view(len(context), -1, dnn.network.ENVELOPE))
            np.testing.assert_allclose(
                predicted.detach(), contents.tensors["example.output"], rtol=1e-5, atol=1e-5)


class Parts(unittest.TestCase):
    def test_evenly_spaced_lsfs_are_a_flat_spectrum(self) -> None:
        envelope = torch.arange(1.0, dnn.network.ENVELOPE + 1) * np.pi / dnn.network.ENVELOPE
        envelope[-1] = -7
        np.testing.assert_allclose(dnn.network.spectrum_db(envelope[None], 50), -7, atol=1e-3)

    def test_rbms_learn_the_structure_of_their_input(self) -> None:
        """Sixteen values that share one sign can be rebuilt; without learning the error is 1."""
        def draw(random: np.random.Generator) -> torch.Tensor:
            return torch.tensor(random.choice([-1.0, 1.0], (64, 1))).float().expand(-1, 16)

        torch.manual_seed(1)
        layers = [torch.nn.Linear(16, 8), torch.nn.Linear(8, 8)]
        gaussian, bernoulli = rbm.pretrain(layers, draw, 400, 0.005, seed=1)
        self.assertLess(gaussian, 0.2)
        self.assertLess(bernoulli, 0.05)

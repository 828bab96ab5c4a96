"""The speech mask: the plugin against PyTorch, and from a corpus folder to a model that it runs."""

import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import torch

import gguf_file
from data.loader import RATE_HZ
from small_corpus import glide, write_corpus
from voice import network
from voice.examples import Framing, Scene, example
from voice.train import loss

ROOT = Path(__file__).parents[2]
# These cells are bins at 48 kHz and 4096 points.
NARROW_CELLS = 128

torch.set_num_threads(1)


def made_up_scene(channels, steps=40):
    framing = Framing(RATE_HZ, 4096, steps)
    flat = np.ones((channels, len(framing.bin_hz)), np.float32)
    noise = np.random.default_rng(1).normal(0, 0.05, (channels, framing.frames))
    return Scene(framing, glide(framing.frames, 140).astype(np.float32), flat,
                 noise.astype(np.float32), flat[0])


class VoiceTest(unittest.TestCase):
    def assert_c_matches_pytorch(self, path):
        twin = network.Network.from_file(gguf_file.read(path, network.KIND, network.VERSION))
        for channels in 1, 2:
            scene = made_up_scene(channels)
            with torch.no_grad():
                expected = twin(torch.from_numpy(example(scene)[0])[:, None]).sigmoid()[:, 0]
            self.assertGreater(expected.std(), 0.02)
            np.testing.assert_allclose(scene.answers(path)[:, :NARROW_CELLS],
                                       expected[:, :NARROW_CELLS], atol=2e-3)

    def test_shipped_model(self):
        self.assert_c_matches_pytorch(ROOT / "dsp/models/voice.gguf")

    def test_version_1(self):
        self.assert_c_matches_pytorch(ROOT / "tests/data/voice-v1.gguf")

    def test_memory_has_the_right_gradient(self):
        torch.manual_seed(1)
        inputs = [torch.rand(5, 3, dtype=torch.double, requires_grad=True) for _ in range(2)]
        self.assertTrue(torch.autograd.gradcheck(network._Remember.apply, inputs))

    def test_loss_is_least_at_the_true_share(self):
        truths = torch.tensor([1.0, 0.3, 0.3]).reshape(1, 1, 3, 1).expand(4, 2, 3, 8)
        shares = torch.linspace(0.1, 0.9, 9)
        losses = [loss(share.logit().expand(4, 2, 8), truths) for share in shares]
        self.assertAlmostEqual(shares[np.argmin(losses)].item(), 0.3, 5)

    def test_from_a_corpus(self):
        with tempfile.TemporaryDirectory() as folder:
            corpus, model = Path(folder), Path(folder) / "voice.gguf"
            write_corpus(corpus)

            log = subprocess.run(
                [sys.executable, ROOT / "dsp/train/train_voice.py", corpus, model, "--steps=30",
                 "--batch=4", "--scene-steps=12", "--validate-every=10", "--band-width=32",
                 "--width=32", "--blocks=1"], check=True, stdout=subprocess.PIPE, text=True).stdout

            losses = [float(line.split()[5]) for line in log.splitlines()]
            self.assertLess(losses[-1], losses[0])
            self.assert_c_matches_pytorch(model)

"""Learned steering gives in C what it gives in PyTorch, and its training learns."""

import os
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import numpy as np
import torch

import gguf_file
import sources
from steering import loss, network, scenes
from steering.bridge import IMAGINARY, LEFT, RIGHT, Analyser
from steering.examples import Examples, joined
from steering.sounds import Sounds, noise

ROOT = Path(__file__).parents[2]
MODELS = [ROOT / "dsp/models/steering.gguf", ROOT / "tests/data/steering-v1.gguf"]
BRIDGE = Path(os.environ["STEERING_BRIDGE"])

torch.set_num_threads(1)


def load(model):
    return network.from_file(gguf_file.read(model, network.KIND, network.VERSION))


def bursts(channels, seed):
    """Noise that comes and goes, in place of a recording."""
    random = np.random.default_rng(seed)
    envelope = np.repeat(random.random(50) ** 4, 4800)
    samples = 1000 * noise(random, (channels, len(envelope)), 0.9) * envelope
    return sources.Sound("bursts", samples.T.astype("<i2"))


def made_up_sounds():
    kinds = {"music": [bursts(2, 1), bursts(2, 2)], "speech": [bursts(1, 3)],
             "effects": [bursts(1, 4)], "songs": [], "rooms": []}
    with mock.patch.multiple(sources, **{name: mock.Mock(return_value=found)
                                         for name, found in kinds.items()}):
        return Sounds(Path(), "train")


class Parity(unittest.TestCase):
    def check(self, model, rate_hz, size, encoded):
        analyser = Analyser(BRIDGE, rate_hz, size)
        parts = np.concatenate([bursts(2, 5).samples, bursts(1, 6).samples], 1)[:20 * size] / 1e4
        seen = analyser.covariances(*(parts @ [[1, -0.5], [0.1, 0.9], [0.7, 0.7]]).T)
        in_c = analyser.matrices(model, network.AMBIENCE_GAIN, encoded, seen)
        in_c[:, 5:] /= np.sqrt(network.SURROUND_WEIGHT)

        features = torch.from_numpy(analyser.features(seen)).transpose(1, 2)[None]
        covariances = torch.from_numpy(seen[:, :IMAGINARY]).transpose(0, 1)[:, None]
        flag = torch.tensor([float(encoded)])
        with torch.no_grad():
            outputs = load(model)(features, covariances[LEFT] + covariances[RIGHT],
                                  torch.tensor([analyser.hop_s]), flag)
            rows = network.solve(outputs, covariances, flag)
        in_torch = torch.stack([torch.stack(row, 2) for row in rows], 2)[0].numpy()
        # By what they do to the sound: rounding decides a gain on a direction that has none.
        apart = (in_c - in_torch).astype(float).transpose(2, 1, 0, 3)
        error = network.power_through(apart, seen.astype(float).transpose(1, 0, 2)).sum(0)
        np.testing.assert_array_less(error, 1e-6 * (seen[:, LEFT] + seen[:, RIGHT]) + 1e-30)

    def test_matrices(self):
        for model in MODELS:
            for case in (48000, 4096, False), (44100, 4096, True), (8000, 320, True):
                with self.subTest(model=model.name, case=case):
                    self.check(model, *case)

    def test_features_ignore_the_level(self):
        analyser, stereo = Analyser(BRIDGE, 48000, 4096), bursts(2, 7).samples.T / 1e4
        loud, quiet = (analyser.features(analyser.covariances(*(gain * stereo)))
                       for gain in (1, 2 ** -14))
        np.testing.assert_allclose(loud, quiet, atol=1e-4)


class Training(unittest.TestCase):
    def test_learns_and_stores(self):
        examples = Examples(BRIDGE, made_up_sounds(), torch.float32)
        batch = joined([examples.make(np.random.default_rng(seed), kind)[0]
                        for seed, kind in enumerate(scenes.KINDS)])
        torch.manual_seed(1)
        model = network.Network()
        optimizer = torch.optim.Adam(model.parameters(), 0.01)
        losses = []
        for _ in range(20):
            total = loss.total(loss.terms(model, batch))
            optimizer.zero_grad()
            total.backward()
            optimizer.step()
            losses.append(total.item())
        self.assertLess(losses[-1], 0.7 * losses[0])

        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "steering.gguf")
            gguf_file.write(path, network.to_file(model))
            for name, tensor in load(path).state_dict().items():
                self.assertTrue(torch.equal(tensor, model.state_dict()[name]), name)

    def test_truth_of_a_panned_source(self):
        """A third of the way to the left is cos 30 degrees in the centre, and sin 30 there."""
        analyser, random = Analyser(BRIDGE, 48000, 4096), np.random.default_rng(1)
        by_speaker, as_pair = scenes.Scene(20480), scenes.Scene(20480)
        by_speaker.add_between(noise(random, (20480,), 0), scenes.CENTER, scenes.FRONT_LEFT, 1 / 3)
        as_pair.pairs.append((scenes.FOLD @ by_speaker.direct, 1))
        for scene in by_speaker, as_pair:
            powers = scenes.measure(scene, analyser, random)[1].sum((1, 2))
            np.testing.assert_allclose(powers / powers.sum(), [0.25, 0, 0.75, 0, 0, 0, 0],
                                       atol=1e-3)

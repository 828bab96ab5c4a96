"""Learned steering and the matrix detector give in C what they give in PyTorch, their scenes are
true, and their training learns."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import torch

import gguf_file
from data.mixer import Mixer
from scripts import ROOT, script_output
from small_corpus import bursts, write_corpus
from steering import bank, detector, folds, layers, matrices, network, placing, scenes, wideners
from steering.bridge import BANDS, FEATURES, HOPS_PER_WINDOW, IMAGINARY, LEFT, RIGHT, Analyser
from steering.examples import batch_of
from steering.sources import Sources

BRIDGE = Path(os.environ["STEERING_BRIDGE"])

torch.set_num_threads(1)


def load(model, module, path):
    layers.fill(model, gguf_file.read(path, module.KIND, module.VERSION))
    return model.eval()


def mixed(analyser, windows):
    """Three sources, one of them in opposite phase."""
    parts = np.concatenate([bursts(1, 10, seed) for seed in range(3)], 1)
    stereo = parts[:windows * analyser.hop + analyser.size] @ [[1, -0.5], [0.1, 0.9], [0.7, 0.7]]
    return analyser.covariances(*stereo.T, analyser.hop)


def described(analyser, seen, stride, columns):
    features = np.zeros((len(seen[::stride]), BANDS, columns), "f4")
    analyser.describe(seen, stride, features)
    return (torch.from_numpy(features)[None],
            torch.from_numpy(seen[::stride, :IMAGINARY]).transpose(0, 1)[:, None])


def assert_same_matrices(path, rate_hz, size, center, decoding, anchor):
    analyser = Analyser(BRIDGE, rate_hz, size)
    seen = mixed(analyser, 80)
    speech = np.random.default_rng(1).random((len(seen), BANDS), "f4")
    in_c = analyser.matrices(path, center, matrices.AMBIENCE_GAIN, decoding, seen,
                             speech if anchor else None)
    in_c[:, 5:] /= np.sqrt(matrices.SURROUND_WEIGHT)

    features, covariances = described(analyser, seen, 1, network.INPUTS)
    network.add_hints(features, torch.from_numpy(speech)[None], torch.tensor([float(anchor)]))
    with torch.no_grad():
        outputs = load(network.Network(), network, path)(
            features, covariances[LEFT] + covariances[RIGHT], torch.tensor([analyser.hop_s]),
            torch.tensor([decoding]))
        rows = matrices.solve(outputs, covariances, *torch.tensor([[center], [decoding]]))
    in_torch = torch.stack([torch.stack(row, 2) for row in rows], 2)[0].numpy()
    # By what they do to the sound: rounding decides a gain on a direction that has none. The C code
    # rounds each layer's inputs to a thousandth.
    apart = (in_c - in_torch).astype(float).transpose(2, 1, 0, 3)
    error = matrices.power_through(apart, seen.astype(float).transpose(1, 0, 2)).sum(0)
    share = error / (seen[:, LEFT] + seen[:, RIGHT] + 1e-30)
    np.testing.assert_array_less([share.mean(), share.max()], [1e-6, 1e-3])


def assert_same_beliefs(path):
    analyser = Analyser(BRIDGE, 44100, 4096)
    seen = mixed(analyser, 200) * np.float32(1e6)  # so that the pauses are audible too
    with torch.no_grad():
        beliefs = load(detector.Detector(), detector, path)(
            *described(analyser, seen, HOPS_PER_WINDOW, FEATURES),
            torch.tensor([HOPS_PER_WINDOW * analyser.hop_s]))[0]
    np.testing.assert_array_less(0.01, beliefs.std())
    np.testing.assert_allclose(analyser.beliefs(path, seen)[::HOPS_PER_WINDOW], beliefs, atol=0.02)


class Parity(unittest.TestCase):
    def test_matrices(self):
        for path in ROOT / "dsp/models/steering.gguf", ROOT / "tests/data/steering-v2.gguf":
            for case in ((48000, 4096, 1.0, 0.0, False), (44100, 4096, 0.6, 1.0, True),
                         (8000, 320, 0.3, 0.4, True)):
                with self.subTest(model=path.name, case=case):
                    assert_same_matrices(path, *case)

    def test_beliefs(self):
        for path in ROOT / "dsp/models/matrix.gguf", ROOT / "tests/data/matrix-v1.gguf":
            assert_same_beliefs(path)

    def test_features_ignore_the_level(self):
        analyser = Analyser(BRIDGE, 48000, 4096)
        loud, quiet = (described(analyser, mixed(analyser, 100) * np.float32(gain), 1, FEATURES)[0]
                       for gain in (1, 2 ** -28))
        np.testing.assert_allclose(loud, quiet, atol=1e-4)


class Scenes(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.corpus = Path(cls.enterClassContext(tempfile.TemporaryDirectory()))
        write_corpus(cls.corpus)
        cls.sources = Sources(cls.corpus, "train")

    def test_folds_are_ffmpegs(self):
        """FFmpeg does not turn the surrounds, and its Pro Logic II has 0.866 and 0.5."""
        mixer, random = Mixer(4800), np.random.default_rng(1)
        speakers = random.normal(size=(5, 4800)).astype("<f4")
        for encoding, fold in (("none", folds.LO_RO), ("dplii", folds.PRO_LOGIC_II),
                               ("dolby", folds.Fold(0.5, 0.5 + 1e-9))):
            raw = subprocess.run(
                ["ffmpeg", "-v", "error", "-f", "f32le", "-ch_layout", "5.0(side)", "-i", "-",
                 "-af", f"aresample=matrix_encoding={encoding}:ochl=stereo:osf=flt",
                 "-f", "f32le", "-"],
                input=speakers.T.tobytes(), capture_output=True, check=True).stdout
            theirs = np.frombuffer(raw, "<f4").reshape(-1, 2).T
            ours = [mixer.samples(folds.folded(random, mixer.spectra(speakers), fold, mixer.hz))
                    for _ in range(30)]
            with self.subTest(encoding):
                self.assertLess(min(np.std(one - theirs) for one in ours), 0.02)

    def test_truth_of_a_panned_source(self):
        """A third of the way to the left is cos 30 degrees in the centre, and sin 30 there."""
        random, mixer = np.random.default_rng(1), self.sources.mixer
        scene = scenes.Scene(folds.LO_RO)
        scene.add(placing.at(self.sources.noise(random, 1)[0],
                             placing.between(placing.CENTER, placing.FRONT_LEFT, 1 / 3)))
        analysers, record = [Analyser(BRIDGE, *bank.FORMATS[0])], np.zeros(1, bank.RECORD)[0]
        stereo = mixer.samples(folds.folded(random, scene.speakers, scene.fold, mixer.hz))
        bank.measure(record, scene, stereo, self.sources, analysers[0])

        batch = batch_of(random, [record] * 8, analysers, FEATURES)
        powers, heard = batch.truth[:5].sum((2, 3)).T, batch.covariances.sum((2, 3)).T
        mirrored = heard[:, RIGHT] > heard[:, LEFT]
        self.assertTrue(mirrored.any() and not mirrored.all())
        expected = [[0.25 * (not right), 0.25 * right, 0.75, 0, 0] for right in mirrored.tolist()]
        np.testing.assert_allclose(powers / powers.sum(1, keepdim=True), expected, atol=1e-3)

    def test_a_wider_side_keeps_the_middle(self):
        seen = mixed(Analyser(BRIDGE, 48000, 4096), 40).astype(float)
        for seed in range(12):
            wider = wideners.widened(np.random.default_rng(seed), seen).astype(float)
            shares = wider / (wider[:, :2].sum(1, keepdims=True) + 1e-30)
            left, right, real, turned = shares.swapaxes(0, 1)
            mids, sides = ([np.tensordot(parts, [1, 1, sign, 0], (1, 0)).sum()
                            for parts in (seen, wider)] for sign in (2, -2))
            self.assertAlmostEqual(mids[1] / mids[0], 1, 4)
            self.assertGreater(sides[1], sides[0])
            np.testing.assert_array_less(real ** 2 + turned ** 2, left * right + 1e-4)

    def test_every_kind_gives_sound(self):
        for kind in scenes.KINDS:
            for seed in range(6):
                speakers = kind(np.random.default_rng(seed), self.sources).speakers
                self.assertTrue(np.isfinite(speakers).all() and speakers.any(), (kind, seed))

    def train(self, script, model, *options):
        log = script_output(
            script, self.corpus, self.corpus / model, f"--bridge={BRIDGE}", "--scenes=12",
            "--validation-scenes=6", "--batch=3", "--validate-every=10", *options)
        return [float(line.split()[3]) for line in log.splitlines() if line.startswith("step")]

    def test_steering_learns_and_goes_on(self):
        first, second = self.corpus / "first.gguf", self.corpus / "second.gguf"
        losses = self.train("train_steering.py", first, "--steps=70")
        self.assertLess(losses[-1], 0.8 * losses[0])
        assert_same_matrices(first, 48000, 4096, 0.6, 1.0, True)

        self.train("train_steering.py", second, "--steps=1", "--learning-rate=0",
                   f"--start-from={first}")
        before, after = (gguf_file.read(path, network.KIND, 2) for path in (first, second))
        for name, tensor in before.tensors.items():
            np.testing.assert_allclose(after.tensors[name], tensor, 1e-6, err_msg=name)
        steps = [file.values["soundstage.training.steps"] for file in (before, after)]
        self.assertEqual(steps[1], steps[0] + 1)

    def test_detector_learns(self):
        losses = self.train("train_matrix.py", "matrix.gguf", "--steps=200")
        self.assertLess(losses[-1], 0.8 * losses[0])
        assert_same_beliefs(self.corpus / "matrix.gguf")

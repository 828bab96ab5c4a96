"""The voice mask: the plugin and the trainer against PyTorch, made voices against closed forms, and
from a corpus folder to a model that the plugin runs."""

import os
import subprocess
import sys
import tempfile
import unittest
from contextlib import closing
from pathlib import Path

import numpy as np
import torch

import gguf_file
from data.loader import RATE_HZ, Sound
from scripts import ROOT, run_script, script_output
from small_corpus import glide, write_corpus, write_wave
from voice import delivery, network, scenes
from voice.cpu.trainer import CpuTrainer
from voice.examples import SHARE_STEPS, Framing, Part, Scene, example
from voice.loss import errors, loss_of_errors, plain_loss
from voice.psola import HOP, Utterance

# These cells are bins at 48 kHz and 4096 points.
NARROW_CELLS = 128

torch.set_num_threads(1)


def made_up_scene(channels, steps=64, knows_singing=True):
    framing = Framing(RATE_HZ, 4096, steps)
    flat = np.ones((channels, len(framing.bin_hz)))
    noise = np.random.default_rng(1).normal(0, 0.05, (channels, framing.frames))
    note = 0.03 * np.sin(2 * np.pi * 330 * np.arange(framing.frames) / RATE_HZ)
    return Scene(framing, Part(noise, flat), Part(glide(framing.frames, 140)[None], flat),
                 Part(note[None], flat), knows_singing)


def pitch_hz(samples):
    """By the highest peak of the autocorrelation."""
    correlation = np.fft.irfft(np.abs(np.fft.rfft(samples, 2 * len(samples))) ** 2)
    return RATE_HZ / (80 + correlation[80:800].argmax())


def buzz(hz, frames):
    """Harmonics under a formant at 900 Hz."""
    phase = 2 * np.pi * hz * np.arange(frames) / RATE_HZ
    return sum(np.cos(k * phase) / (1 + ((k * hz - 900) / 200) ** 2) for k in range(1, 30)) / 20


class TwinsTest(unittest.TestCase):
    def test_plugin(self):
        for path in ROOT / "dsp/models/voice.gguf", *(ROOT / "tests/data").glob("voice-v2*.gguf"):
            twin = network.Network.from_file(gguf_file.read(path, network.KIND, network.VERSION))
            for channels in 1, 2:
                scene = made_up_scene(channels)
                with torch.no_grad():
                    either, spoken = twin(torch.tensor(example(scene).patches)[:, None]).sigmoid()
                shares = either * spoken, either * (1 - spoken)
                for found, expected in zip(scene.answers(path), shares):
                    # An example's features are rounded to 8 bits.
                    misses = np.abs(found[:, :NARROW_CELLS] - expected[:, 0, :NARROW_CELLS].numpy())
                    self.assertLess(misses.mean(), 0.03 * expected.std())
                    self.assertLess(misses.max(), 0.05)

    def test_version_1_gives_what_it_gave(self):
        """The sums are release 0.2.0's. To such a model, every voice is speech."""
        for channels, total in (1, 11688.605), (2, 7988.17):
            scene = made_up_scene(channels)
            scene.singing = None
            speech, singing = scene.answers(ROOT / "tests/data/voice-v1.gguf")
            np.testing.assert_array_equal(singing, 0)
            self.assertAlmostEqual(np.square(speech).sum() / total, 1, 3)

    def test_trainer(self):
        torch.manual_seed(1)
        twin = network.Network(32, 64, 2)
        batch = [example(made_up_scene(1 + i % 2, 32, i < 2)) for i in range(3)]
        expected = plain_loss(twin, batch)
        gradients = torch.autograd.grad(expected, list(twin.parameters()))
        with closing(CpuTrainer(twin, 32, threads=2)) as trainer:
            for _ in range(2):
                self.assertAlmostEqual(trainer.loss(batch).item(), expected.item(), delta=0.01)
        for (name, parameter), gradient in zip(twin.named_parameters(), gradients):
            # Its products are of bfloat16.
            self.assertLess((parameter.grad - gradient).norm() / gradient.norm(), 0.04, name)

    def test_trainer_on_each_instruction_set(self):
        for isa in "baseline", "avx2":
            subprocess.run([sys.executable, "-m", "unittest", "test_voice.TwinsTest.test_trainer"],
                           env=os.environ | {"SOUNDSTAGE_ISA": isa}, check=True,
                           cwd=Path(__file__).parent)


class TruthTest(unittest.TestCase):
    def test_best_shares_are_the_parts(self):
        scene = made_up_scene(2, 8)
        noise = scene.rest.rows[:1]
        for part, gain in (scene.speech, 0.5), (scene.singing, 0.3), (scene.rest, 0.2):
            part.rows = gain * np.repeat(noise, len(part.rows), 0)
        made = example(scene)
        np.testing.assert_allclose(made.best_shares[:, 0] / SHARE_STEPS, 0.5, atol=1e-3)
        np.testing.assert_allclose(made.best_shares[:, 1] / SHARE_STEPS, 0.8, atol=1e-3)
        self.assertLess(made.least_errors.max(), 1e-5)

        def loss(either, spoken):
            logits = torch.tensor([either, spoken]).logit()[:, None, None].expand(2, 8, 256)
            return loss_of_errors(errors(logits, made), made)

        for other in (0.75, 0.625), (0.85, 0.625), (0.8, 0.58), (0.8, 0.67), (0.625, 0.8):
            self.assertLess(loss(0.8, 0.625), loss(*other))

    def test_coding_leaves_the_voices_in_step(self):
        scene = made_up_scene(2)
        scene.rest.rows *= 0.01
        coded = scenes.through_a_codec(np.random.default_rng(1), scene)
        self.assertLess(coded.rest.rows.std(), 0.2 * coded.speech.rows.std())
        self.assertGreater(np.abs(coded.rest.rows - scene.rest.rows).max(), 1e-4)


class DeliveryTest(unittest.TestCase):
    def test_pitch_and_pace_change_and_the_formant_stays(self):
        utterance = Utterance(buzz(120, RATE_HZ).astype(np.float32))
        self.assertAlmostEqual(utterance.usual_hz, 120, delta=1.5)
        hops = 3 * RATE_HZ // HOP
        said = utterance.said(np.linspace(20, 180, hops), np.full(hops, 180.0))
        self.assertEqual(len(said), 3 * RATE_HZ)
        self.assertAlmostEqual(pitch_hz(said[RATE_HZ:][:4800]), 180, delta=1)
        self.assertAlmostEqual(np.abs(np.fft.rfft(said[RATE_HZ:][:RATE_HZ])).argmax(), 900, delta=2)

    def test_singers_hold_notes_and_talkers_do_not(self):
        speaker = Sound("glide", (32767 * glide(6 * RATE_HZ, 140)).astype(np.int16)[:, None])

        def held_share(deliver):
            held = []
            for seed in range(6):
                made = Utterance(deliver(np.random.default_rng(seed), speaker, 4 * RATE_HZ))
                semitones = 12 * np.log2(made.pitch_hz)
                moves = np.abs(semitones[16:] - semitones[:-16])[made.voiced[16:]]
                held.append(np.mean(moves < 0.5))
            return np.mean(held)

        self.assertGreater(held_share(delivery.singing), 2 * held_share(delivery.talking))

    def test_whispers_have_no_pitch(self):
        speaker = Sound("buzz", (32767 * buzz(120, RATE_HZ)).astype(np.int16)[:, None])
        whisper = delivery.whispering(np.random.default_rng(1), speaker, RATE_HZ)
        self.assertLess(Utterance(whisper).voiced.mean(), 0.2)


class CorpusTest(unittest.TestCase):
    def test_train_go_on_and_score(self):
        with tempfile.TemporaryDirectory() as folder:
            corpus = Path(folder)
            first, second = corpus / "first.gguf", corpus / "second.gguf"
            write_corpus(corpus)
            write_wave(corpus / "extra/songs/mix-a.wav", buzz(220, 21 * RATE_HZ))

            def train(model, *options):
                log = script_output("train_voice.py", corpus, model, *options, "--batch=4",
                                    "--scene-steps=32", "--validate-every=10", "--threads=2")
                return [float(line.split()[5]) for line in log.splitlines()]

            losses = train(first, "--steps=30", "--band-width=32", "--width=32", "--blocks=1")
            self.assertLess(losses[-1], losses[0])
            later = train(second, "--steps=1", "--learning-rate=0", f"--start-from={first}")
            self.assertAlmostEqual(later[0], losses[-1], delta=0.005)
            self.assertEqual(gguf_file.read(second, "voice", 2).values["soundstage.training.steps"],
                             31)

            refusal = run_script("train_voice.py", corpus, corpus / "third.gguf",
                                 f"--start-from={ROOT / 'tests/data/voice-v1.gguf'}")
            self.assertIn("voice-v1.gguf: a model of version 1", refusal.stderr)

            table = script_output("score_voice.py", corpus, first, second, "--mixes=1")
            scores = next(line for line in table.splitlines() if "over music" in line).split("|")
            self.assertGreater(float(scores[2]), 0)
            self.assertAlmostEqual(float(scores[2]), float(scores[3]), delta=0.11)

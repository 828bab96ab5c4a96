"""The data layer: the rule for splits, the loader, the mixer and the codecs."""

import tempfile
import unittest
from pathlib import Path

import numpy as np

from data import lossy
from data.catalogue import PATTERNS, entries
from data.draws import by_share
from data.loader import LEVELLED_RMS, RATE_HZ, Sound, load
from data.mixer import Mixer, high_pass, low_pass, power
from data.rooms import EARLY_S, room
from data.splits import SPLITS, split_of
from gguf_file import FileError
from small_corpus import glide, write_corpus, write_wave


class Corpus(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.corpus = Path(cls.enterClassContext(tempfile.TemporaryDirectory()), "it's -a corpus")
        write_corpus(cls.corpus)

    def names(self, kind):
        return [[sound.name for sound in load(self.corpus, kind, split)] for split in SPLITS]

    def test_a_maker_is_in_one_split(self):
        self.assertEqual(self.names("music"), [
            [f"music/{package}/track.wav"]
            for package in ("ufoai-music", "planetblupi-music-ogg", "singularity-music")])
        self.assertEqual(self.names("speech"), [["speech/extra-1"], ["speech/extra-2"], []])
        self.assertEqual(self.names("effects"), [
            ["extra/effects/esc10-dog.wav", "extra/effects/esc10-rain.wav"],
            ["extra/effects/kenney-cards.wav"], []])

    def test_strangers_are_split_six_to_one_to_one(self):
        splits = [split_of(f"speaker-{number}") for number in range(4000)]
        np.testing.assert_allclose([splits.count(split) / 500 for split in SPLITS], [6, 1, 1], 0.1)

    def test_what_is_kept_for_testing(self):
        kept = ["test-music/supertux-data/a.ogg", "music/singularity-music/a.ogg",
                "extra/songs/fantasma.mp3", "extra/songs/lets-go-fishin.ogg",
                "extra/songs/on-the-run.ogg"]
        with tempfile.TemporaryDirectory() as folder:
            for name in kept:
                Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
                Path(folder, name).touch()
            found = [entry for kind in PATTERNS for entry in entries(Path(folder), kind)]
        self.assertEqual([split_of(entry.maker) for entry in found], ["test"] * len(kept))

    def test_a_speaker_is_joined_and_levelled(self):
        samples = load(self.corpus, "speech", "train")[0].samples / 32768
        self.assertGreater(len(samples), 150000)
        self.assertAlmostEqual(samples.std(), LEVELLED_RMS, 3)

    def test_bformat_keeps_its_channels(self):
        with tempfile.TemporaryDirectory() as folder:
            gains = np.array([1, -0.5, 0.25, 2])
            write_wave(Path(folder, "extra/bformat/orchestral.wav"),
                       glide(9600, 200)[:, None] * gains)
            samples = load(Path(folder), "bformat", "train")[0].samples.astype(float)
        found = samples[:, 0] @ samples / (samples[:, 0] ** 2).sum()
        np.testing.assert_allclose(found, gains, 1e-2)

    def test_what_is_missing_is_named(self):
        with self.assertRaisesRegex(FileError, "no songs for the train split"):
            load(self.corpus, "songs", "train", required=True)


class Mixing(unittest.TestCase):
    def setUp(self):
        self.random = np.random.default_rng(1)

    def test_delay(self):
        mixer, row = Mixer(4096), self.random.normal(size=4096)
        late = mixer.samples(mixer.spectra(row) * mixer.delay(37 / RATE_HZ))
        np.testing.assert_allclose(late, np.roll(row, 37), atol=1e-4)

    def test_excerpts_have_a_power_of_one_at_any_speed(self):
        mixer = Mixer(8192)
        sound = Sound("noise", self.random.integers(-999, 999, (5000, 2)).astype("<i2"))
        for octaves in 0, 0.5, 0.5, 0.5:
            self.assertAlmostEqual(power(mixer.played(self.random, sound, octaves)), 1, 4)

    def test_filters_are_butterworth(self):
        hz = np.array([50, 100, 200])
        np.testing.assert_allclose(low_pass(hz, 100) ** 2, [16 / 17, 1 / 2, 1 / 17])
        np.testing.assert_allclose(high_pass(hz, 100) ** 2, [1 / 17, 1 / 2, 16 / 17])

    def test_rooms_are_unrelated_and_late(self):
        decay = np.exp(-np.arange(RATE_HZ) / 9000)[:, None]
        measured = Sound("hall", (self.random.normal(0, 3000, (RATE_HZ, 2)) * decay).astype("<i2"))
        for _ in range(12):
            tails = room(self.random, [measured], 5)
            self.assertAlmostEqual(np.square(tails).sum(), 1, 4)
            self.assertFalse(tails[:, :int(EARLY_S / 2 * RATE_HZ)].any())
            self.assertLess(np.abs(np.corrcoef(tails) - np.eye(5)).max(), 0.3)

    def test_shares(self):
        drawn = [by_share(self.random, {"a": 3, "never": 0, "b": 1}) for _ in range(2000)]
        self.assertEqual(set(drawn), {"a", "b"})
        self.assertAlmostEqual(drawn.count("a") / 2000, 0.75, delta=0.03)

    def test_codecs_keep_step_and_level(self):
        signals = [gain * np.stack([glide(30000, pitch_hz), glide(30000, 1.5 * pitch_hz)])
                   for gain, pitch_hz in ((1e-3, 130), (50, 220))]
        for codec in lossy.CODECS:
            for rows, heard in zip(signals, lossy.coded(self.random, signals, codec)):
                with self.subTest(codec=codec.container):
                    self.assertTrue(1e-8 < power(heard - rows) / power(rows) < 0.02)

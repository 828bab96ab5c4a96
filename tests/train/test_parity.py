"""psdecode's networks give in C what they give in PyTorch, on the same weights and input."""

import math
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

import gguf_file
import ps.export
from gguf_file import Array
from ps.data import BANDS, IC, IC_STEPS, IID_DB, IID_STEPS, IID_WEIGHT, Batch
from ps.networks import Network
from scripts import ROOT

GUIDANCE = 0.5
SAMPLING_STEPS = 3
BASS_BANDS = 5
PASS, FRAME, BAND, TOKEN, LOGITS = range(5)  # the columns of the probe's draws

torch.set_num_threads(1)


def models(generator: str) -> list[Path]:
    return [ROOT / f"dsp/models/ps-{generator}.gguf",
            *(ROOT / f"tests/data/ps-{generator}-v{version}.gguf" for version in (1, 2))]


def load(model: Path) -> Network:
    return ps.export.from_gguf(gguf_file.read(model, None, ps.export.MODEL_VERSION))


def probe(generator: str, model: Path, temperature: float = 1) -> dict[str, Array]:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "probe.gguf")
        subprocess.run([os.environ["PROBE"], generator, model, str(temperature), str(GUIDANCE),
                        str(SAMPLING_STEPS), output], check=True)
        return {name: tensor.copy()
                for name, tensor in gguf_file.read(output, "probe", 1).tensors.items()}


def steps_of(images: Array) -> Tensor:
    return torch.tensor(np.array([np.abs(images[:, :BANDS, None] - IID_DB).argmin(2),
                                  np.abs(images[:, BANDS:, None] - IC).argmin(2)]))


def with_and_without_audio(style_row: Array, features: Array, past: Tensor, steps: Tensor) -> Batch:
    style = torch.tensor(style_row).view(-1, 1, 1, BANDS).expand(-1, 2, -1, -1)
    padded = torch.cat([torch.zeros_like(steps), past], 1)
    return Batch(torch.tensor(features).expand(2, -1, -1), torch.stack([steps, steps], 1),
                 torch.stack([padded, padded], 1), torch.tensor([past.shape[1]] * 2), style,
                 torch.tensor([True, False]), torch.zeros(2, *steps.shape[1:]))


def odds_of(draws: Array) -> list[Tensor]:
    return [logits.log_softmax(1)
            for logits in torch.tensor(draws[:, LOGITS:]).split([IID_STEPS, IC_STEPS], 1)]


def cells_of(draws: Array) -> Array:
    return (draws[:, FRAME] * BANDS + draws[:, BAND]).astype(int)


def passes_of(draws: Array) -> list[Array]:
    return [draws[draws[:, PASS] == number] for number in np.unique(draws[:, PASS])]


class Parity(unittest.TestCase):
    def assert_same_odds(self, draws: Array, cells: Array, predictions: list[Tensor]) -> None:
        for actual, both in zip(odds_of(draws), predictions):
            conditional, unconditional = both.detach().t().chunk(2)
            guided = (1 + GUIDANCE) * conditional - GUIDANCE * unconditional
            np.testing.assert_allclose(actual, guided.log_softmax(1)[cells], rtol=1e-3, atol=2e-3)

    def test_regression(self) -> None:
        for model in models("regression"):
            run = probe("regression", model)
            iid, ic = load(model)(torch.tensor(run["features"])[None]).detach()[:, 0]
            np.testing.assert_allclose(run["images"][:, :BANDS], iid / IID_WEIGHT, atol=1e-3)
            np.testing.assert_allclose(run["images"][:, BANDS:], ic.clamp(-1, 1), atol=1e-4)

    def test_autoregressive(self) -> None:
        for model in models("autoregressive"):
            run = probe("autoregressive", model)
            steps = steps_of(run["images"])
            batch = with_and_without_audio(run["style"], run["features"], steps[:, :0], steps)
            self.assert_same_odds(run["draws"], np.arange(steps[0].numel()), load(model)(batch))

    def test_masked(self) -> None:
        for model in models("masked"):
            network, run = load(model), probe("masked", model)
            hop, final = network.frames, steps_of(run["images"])
            features = np.pad(run["features"], ((hop, 0), (0, 0)))
            for number, draws in enumerate(passes_of(run["draws"])[:4 * SAMPLING_STEPS]):
                start, cells = number // SAMPLING_STEPS * hop, cells_of(draws)
                steps, known = final[:, start:start + hop].clone(), torch.ones(hop, BANDS).bool()
                steps[0].view(-1)[cells] = torch.tensor(draws[:, TOKEN] // IC_STEPS).long()
                known.view(-1)[cells] = False
                batch = with_and_without_audio(
                    run["style"], features[start:start + 2 * hop], final[:, :start], steps)
                self.assert_same_odds(draws, cells, network(batch, known.expand(2, -1, -1)))

    def test_style(self) -> None:
        """Above the bass, it is the table's mean by the likeness of each row to the first frame."""
        model = models("autoregressive")[0]
        run, contents = probe("autoregressive", model), gguf_file.read(model, None, 2)

        def layer(name: str, inputs: Array) -> Array:
            weight, bias = contents.dense(name, contents.tensors[f"{name}.bias"].size)
            return weight @ inputs + bias

        key = layer("style_key", run["features"][0])
        weights = np.exp(layer("style_likeness", key / np.sqrt(np.mean(key**2))))
        expected = layer("style_table", weights / weights.sum())[:4 * BANDS].reshape(4, BANDS)
        style = run["style"].reshape(4, BANDS)
        np.testing.assert_allclose(style[1:, BASS_BANDS:], expected[1:, BASS_BANDS:], atol=1e-3)
        likeness = np.corrcoef(style[0, BASS_BANDS:], expected[0, BASS_BANDS:])[0, 1]
        self.assertGreater(likeness, 0.999)


class Sampling(unittest.TestCase):
    def test_draws_follow_the_tempered_odds(self) -> None:
        """Where a draw falls in its own distribution is uniform on average."""
        for temperature in (0.7, 1.3):
            draws = probe("autoregressive", models("autoregressive")[1], temperature)["draws"]
            tokens = torch.tensor(draws[:, TOKEN]).long()
            for odds, steps in zip(odds_of(draws), (tokens // IC_STEPS, tokens % IC_STEPS)):
                tempered = (odds / temperature).softmax(1)
                surprise = odds.gather(1, steps[:, None])[:, 0] - (tempered * odds).sum(1)
                self.assertLess(abs(surprise.mean()), 4 * surprise.std() / math.sqrt(len(draws)))

    def test_masked_fixes_the_surest_on_a_cosine_schedule(self) -> None:
        passes = passes_of(probe("masked", models("masked")[0], temperature=0)["draws"])
        for step in range(1, SAMPLING_STEPS):
            draws, still_masked = passes[step - 1], cells_of(passes[step])
            self.assertAlmostEqual(len(still_masked), len(passes[0]) * math.cos(
                math.pi / 2 * step / SAMPLING_STEPS), delta=1)
            tokens = torch.tensor(draws[:, TOKEN:LOGITS]).long()
            iid, ic = odds_of(draws)
            confidence = (iid.gather(1, tokens // IC_STEPS) + ic.gather(1, tokens % IC_STEPS))
            kept = np.isin(cells_of(draws), still_masked, invert=True)
            self.assertGreater(confidence[kept].min() + 1e-4, confidence[~kept].max())

"""Scenes as the network and the loss take them."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path

import numpy as np
import torch
from torch import Tensor

from draws import Random, one_of
from steering import scenes
from steering.bridge import BANDS, HOPS_PER_WINDOW, IMAGINARY, Analyser
from steering.sounds import Sounds

# An example has only windows that do not overlap. Those between make three more examples.
STEPS = 33
TILES = 42
# Rates and window sizes. Sound is not resampled, so at other rates it is also at another pitch.
USUAL_FORMATS = [(48000, 4096), (48000, 4096), (44100, 4096)]
OTHER_FORMATS = [(48000, 512), (48000, 1024), (48000, 2048), (44100, 2048), (48000, 8192),
                 (32000, 2560), (22050, 2048), (16000, 1280), (8000, 640), (96000, 8192)]
OTHER_FORMAT_SHARE = 0.15
# Once a pool has so many scenes, this share of the batches adds a new one.
STARTING_SCENES, RENEWAL = 100, 0.5


@dataclass
class Batch:
    features: Tensor  # scenes by steps by bands by features
    covariances: Tensor  # parts by scenes by steps by bands
    truth: Tensor  # planes by scenes by steps by bands
    tiling: Tensor  # scenes by bands by tiles of one ERB
    step_s: Tensor
    encoded: Tensor
    steady: Tensor


def joined(batches: list[Batch]) -> Batch:
    return Batch(*(torch.cat([getattr(batch, part.name) for batch in batches],
                             int(part.name in ("covariances", "truth"))) for part in fields(Batch)))


class Examples:
    def __init__(self, library: Path, sounds: Sounds, feature_type: torch.dtype) -> None:
        self._sounds, self._feature_type = sounds, feature_type
        self._analysers = {key: Analyser(library, *key) for key in USUAL_FORMATS + OTHER_FORMATS}

    def make(self, random: Random,
             kind: Callable[[Random, Sounds, int], scenes.Scene] | None = None) -> list[Batch]:
        """The examples of one new scene: of any kind and format, or of `kind` and a usual one."""
        other = kind is None and random.random() < OTHER_FORMAT_SHARE
        analyser = self._analysers[one_of(random, OTHER_FORMATS if other else USUAL_FORMATS)]
        kind = kind or list(scenes.KINDS)[
            random.choice(len(scenes.KINDS), p=list(scenes.KINDS.values()))]
        scene = kind(random, self._sounds, ((STEPS + 1) * HOPS_PER_WINDOW - 1) * analyser.hop)
        covariances, truth = scenes.measure(scene, analyser, random)
        features = torch.from_numpy(analyser.features(covariances)).to(self._feature_type)

        tiling = torch.zeros(1, BANDS, TILES)
        tiling[0, np.arange(len(analyser.erbs)),
               np.minimum(analyser.erbs + 0.6, TILES - 1).astype(int)] = 1
        return [Batch(
            features[None, first::HOPS_PER_WINDOW].transpose(2, 3).contiguous(),
            torch.from_numpy(covariances[None, first::HOPS_PER_WINDOW, :IMAGINARY]).permute(
                2, 0, 1, 3).contiguous(),
            torch.from_numpy(truth[:, None, first::HOPS_PER_WINDOW]).contiguous(), tiling,
            torch.tensor([analyser.hop_s * HOPS_PER_WINDOW]), torch.tensor([float(scene.encoded)]),
            torch.tensor([float(scene.steady)])) for first in range(HOPS_PER_WINDOW)]


class Pool:
    """Making a scene costs several times what learning from it does, so each stays for a while."""

    def __init__(self, examples: Examples, scene_count: int) -> None:
        self._examples, self._size = examples, scene_count * HOPS_PER_WINDOW
        self._kept: list[Batch] = []

    def draw(self, random: Random, count: int) -> Batch:
        if len(self._kept) < STARTING_SCENES * HOPS_PER_WINDOW or random.random() < RENEWAL:
            self._kept = self._kept[-self._size:] + self._examples.make(random)
        return joined([one_of(random, self._kept) for _ in range(count)])

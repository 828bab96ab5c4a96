"""The twin of dsp/upmix/learned/network.c."""

import torch
from torch import Tensor, nn
from torch.nn import functional

from steering.bridge import FEATURES
from steering.layers import WEIGHT_FLOOR, BandLayer, band_weights, rectified

KIND, VERSION = "steering", 2
EMBEDDING, SCENE_UNITS, FIRST_UNITS, SECOND_UNITS = 40, 128, 64, 32
# After the features: the voice mask's share, and whether voice-anchor gives it.
INPUTS = FEATURES + 2
OUTPUTS, PADDED_OUTPUTS = 10, 12
BAND_MEMORY_S, SCENE_MEMORIES_S = 0.3, (0.8, 3)
# Or the scene's layers would learn the bank's scenes by heart.
SCENE_DROPOUT = 0.15


def _fading(step_s: Tensor, steps: int, memory_s: float, delay: int, wanted: slice) -> Tensor:
    """For each scene, the matrix that gives running sums up to `delay` steps ago."""
    age = torch.arange(steps)[wanted, None] - torch.arange(steps) - delay
    return torch.exp(-step_s[:, None, None] / memory_s * age.clamp(min=0)) * (age >= 0)


def add_hints(inputs: Tensor, speech: Tensor, anchor: Tensor) -> None:
    """Fills the columns after the features."""
    inputs[..., FEATURES] = 2 * anchor[:, None, None] * speech
    inputs[..., FEATURES + 1] = anchor[:, None, None]


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed = BandLayer(INPUTS, EMBEDDING)
        self.scene = nn.Linear((1 + len(SCENE_MEMORIES_S)) * EMBEDDING + 1, SCENE_UNITS)
        self.scene_bias = nn.Linear(SCENE_UNITS, FIRST_UNITS + SECOND_UNITS)
        self.first = BandLayer(INPUTS + EMBEDDING, FIRST_UNITS)
        self.second = BandLayer(FIRST_UNITS, SECOND_UNITS)
        self.output = BandLayer(SECOND_UNITS, PADDED_OUTPUTS)

    def forward(self, features: Tensor, power: Tensor, step_s: Tensor, decoding: Tensor,
                wanted: slice = slice(None)) -> Tensor:
        """From scenes by steps by bands by features, to outputs by scenes by the `wanted` steps by
        bands."""
        scenes, steps = power.shape[:2]
        weights = band_weights(power)
        fresh = rectified(self.embed(features.flatten(0, 2))).view(*power.shape, -1)
        fresh = fresh * weights[..., None]

        before = _fading(step_s, steps, BAND_MEMORY_S, 1, wanted)
        recalled = (before @ fresh.flatten(2)).view(scenes, -1, *fresh.shape[2:])
        recalled = recalled / (before @ weights + WEIGHT_FLOOR)[..., None]

        pooled, weight = fresh.sum(2), weights.sum(2, keepdim=True)
        means = [(pooled / (weight + WEIGHT_FLOOR))[:, wanted]]
        for memory_s in SCENE_MEMORIES_S:
            so_far = _fading(step_s, steps, memory_s, 0, wanted)
            means.append(so_far @ pooled / (so_far @ weight + WEIGHT_FLOOR))
        told = (2 * decoding - 1)[:, None, None].expand(scenes, means[0].shape[1], 1)
        scene = self.scene(torch.cat([*means, told], 2)).relu()
        scene = functional.dropout(scene, SCENE_DROPOUT, self.training)
        biases = self.scene_bias(scene)[:, :, None]
        first_biases, second_biases = biases.split([FIRST_UNITS, SECOND_UNITS], 3)

        # In two products, since the features need no gradient.
        first = self.first.rounded()
        units = functional.linear(features[:, wanted].flatten(0, 2), first[:, :INPUTS]).addmm_(
            recalled.flatten(0, 2), first[:, INPUTS:].T)
        shape = (*recalled.shape[:3], -1)
        units = rectified(units.view(shape) + (first_biases + self.first.bias))
        units = functional.linear(units, self.second.rounded())
        units = rectified(units + (second_biases + self.second.bias))
        outputs = self.output.rounded()[:OUTPUTS] @ units.flatten(0, 2).T
        return (outputs + self.output.bias[:OUTPUTS, None]).view(OUTPUTS, *shape[:3])

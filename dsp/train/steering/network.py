"""The twin of dsp/upmix/learned/network.c, and of solve() in kernels.c beside it."""

import math

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from gguf_file import Gguf
from steering.bridge import FEATURES, LEFT, REAL, RIGHT

KIND, VERSION = "steering", 1
EMBEDDING, SCENE_UNITS, FIRST_UNITS, SECOND_UNITS, OUTPUTS = 32, 32, 64, 32, 8
BAND_LAYERS, SCENE_LAYERS = ("embed", "first", "second", "output"), ("scene", "scene_bias")
BAND_MEMORY_S, SCENE_MEMORY_S = 0.3, 0.8

POWER_FLOOR, WEIGHT_FLOOR = 1e-30, 1e-20
LARGEST_LOGIT = 30
NEIGHBOUR_WEIGHT = 0.25
LONE_DETERMINANT = 1e-4
MODEL_NOISE = 1e-4
MOST_TRUST = 0.9
ENCODED_NEAR, ENCODED_FAR = 0.8718, 0.4899
SURROUND_WEIGHT = 1.41
# Training is for 5.0. Other layouts differ only in this.
AMBIENCE_GAIN = 1 / math.sqrt(1 + SURROUND_WEIGHT)
# Keeps the slope of a root finite.
TINY = 1e-14

# Left, right and the real cross term; and a signal's gains on the left and right input.
Covariance = tuple[Tensor, Tensor, Tensor]
Row = tuple[Tensor, Tensor]


def _fading(step_s: Tensor, steps: int, memory_s: float, delay: int) -> Tensor:
    """For each scene, the matrix that gives running sums up to `delay` steps ago."""
    age = torch.arange(steps)[:, None] - torch.arange(steps) - delay
    return torch.exp(-step_s[:, None, None] / memory_s * age.clamp(min=0)) * (age >= 0)


class Network(nn.Module):
    def __init__(self) -> None:
        super().__init__()
        self.embed = nn.Linear(FEATURES, EMBEDDING)
        self.scene = nn.Linear(2 * EMBEDDING + 1, SCENE_UNITS)
        self.scene_bias = nn.Linear(SCENE_UNITS, FIRST_UNITS)
        self.first = nn.Linear(FEATURES + EMBEDDING, FIRST_UNITS)
        self.second = nn.Linear(FIRST_UNITS, SECOND_UNITS)
        self.output = nn.Linear(SECOND_UNITS, OUTPUTS)

    def forward(self, features: Tensor, power: Tensor, step_s: Tensor, encoded: Tensor,
                wanted: slice = slice(None)) -> Tensor:
        """From scenes by steps by bands by features, to outputs by scenes by the `wanted` steps by
        bands."""
        scenes, steps = power.shape[:2]
        weights = power.sqrt().sqrt()
        fresh = self.embed(features).relu_()
        fresh = fresh * weights[..., None].to(fresh.dtype)

        before = _fading(step_s, steps, BAND_MEMORY_S, 1)[:, wanted]
        recalled = (before @ fresh.flatten(2)).view(scenes, -1, *fresh.shape[2:])
        recalled = recalled * (1 / (before @ weights + WEIGHT_FLOOR))[..., None].to(fresh.dtype)

        so_far = _fading(step_s, steps, SCENE_MEMORY_S, 0)
        pooled, weight = fresh.sum(2).float(), weights.sum(2, keepdim=True)
        scene = torch.cat([pooled / (weight + WEIGHT_FLOOR),
                           so_far @ pooled / (so_far @ weight + WEIGHT_FLOOR).float(),
                           (2 * encoded - 1)[:, None, None].expand(scenes, steps, 1)], 2)
        biases = self.scene_bias(self.scene(scene[:, wanted]).relu())

        inputs = torch.cat([features[:, wanted], recalled], 3)
        units = (self.first(inputs) + biases[:, :, None]).relu_()
        outputs: Tensor = self.output(self.second(units).relu_())
        return outputs.permute(3, 0, 1, 2).contiguous().float()


def power_through(row: Row, c: Covariance) -> Tensor:
    return row[0] * (row[0] * c[0] + row[1] * (2 * c[2])) + row[1] * row[1] * c[1]


def _near(covariances: Tensor) -> Covariance:
    padded = functional.pad(covariances, (1, 1))
    sums = covariances + NEIGHBOUR_WEIGHT * (padded[..., :-2] + padded[..., 2:])
    left, right = sums[LEFT] + POWER_FLOOR, sums[RIGHT] + POWER_FLOOR
    return left / (left + right), right / (left + right), sums[REAL] / (left + right)


def solve(outputs: Tensor, covariances: Tensor, encoded: Tensor) -> list[Row]:
    """Each stem's row at center=1, in the order of dsp/upmix/engine.h. Behind, they give the power
    in the speaker: the C code's are louder by the root of SURROUND_WEIGHT."""
    seen = _near(covariances)
    determinant = (seen[0] * seen[1] - seen[2] ** 2).abs()
    logits = outputs.clamp(-LARGEST_LOGIT, LARGEST_LOGIT).unbind()
    odds = [logit.exp() for logit in logits[:6]]
    odds[3] = odds[3] * (determinant / (determinant + LONE_DETERMINANT))
    odds[4:] = [behind * encoded[:, None, None] for behind in odds[4:]]
    per_total = 1 / sum(odds[1:], odds[0])
    left, right, center, ambience, behind_left, behind_right = (o * per_total for o in odds)
    softness, trust = logits[6].sigmoid(), MOST_TRUST * logits[7].sigmoid()

    both, half = 0.5 * center + MODEL_NOISE, 0.5 * ambience
    direct = (left + both + ENCODED_NEAR ** 2 * behind_left + ENCODED_FAR ** 2 * behind_right,
              right + both + ENCODED_FAR ** 2 * behind_left + ENCODED_NEAR ** 2 * behind_right,
              0.5 * center - ENCODED_NEAR * ENCODED_FAR * (behind_left + behind_right))
    allowed = half * softness
    a, b, cross = direct[0] + allowed, direct[1] + allowed, direct[2]
    heard = (torch.lerp(direct[0] + half, seen[0], trust),
             torch.lerp(direct[1] + half, seen[1], trust), torch.lerp(cross, seen[2], trust))

    diffuse = AMBIENCE_GAIN ** 2 * half
    aims = [(b, -cross), (-cross, a), (b - cross, a - cross)] + [
        (b * near + cross * far, a * -far - cross * near)
        for near, far in ((ENCODED_NEAR, ENCODED_FAR), (ENCODED_FAR, ENCODED_NEAR))]
    norms = [1 / power_through(aim, heard) for aim in aims]
    stems = [(0, left + diffuse), (1, right + diffuse), (2, center), (0, diffuse), (1, diffuse),
             (3, behind_left), (4, behind_right)]
    squares = [(share + TINY) * norms[aim] for aim, share in stems]
    powers = [power_through(aim, seen) for aim in aims]
    parts = [square * powers[aim] for square, (aim, _) in zip(squares, stems)]
    per_loudness = 1 / (parts[0] + parts[1] + parts[2] + MODEL_NOISE
                        + SURROUND_WEIGHT * (parts[3] + parts[4] + parts[5] + parts[6]))
    gains = [(square * per_loudness).sqrt() for square in squares]
    return [(gain * aims[aim][0], gain * aims[aim][1]) for gain, (aim, _) in zip(gains, stems)]


def to_file(network: Network) -> Gguf:
    contents = Gguf(KIND, VERSION)
    state = {name: tensor.numpy() for name, tensor in network.state_dict().items()}
    for name in BAND_LAYERS:
        contents.tensors[f"{name}.weight"] = state[f"{name}.weight"]
        contents.tensors[f"{name}.bias"] = state[f"{name}.bias"][None]
    for name in SCENE_LAYERS:
        contents.add_dense(name, state[f"{name}.weight"], state[f"{name}.bias"], "f32")
    return contents


def from_file(contents: Gguf) -> Network:
    network = Network()
    for name in BAND_LAYERS + SCENE_LAYERS:
        layer = getattr(network, name)
        weight, bias = (contents.dense(name, layer.out_features) if name in SCENE_LAYERS else
                        (contents.tensors[f"{name}.weight"], contents.tensors[f"{name}.bias"][0]))
        layer.load_state_dict({"weight": torch.tensor(np.array(weight)),
                               "bias": torch.tensor(np.array(bias))})
    return network

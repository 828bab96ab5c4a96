"""What the voice mask is taught to make small."""

import torch
from torch import Tensor

from voice.examples import LOUDNESS_STEPS, SHARE_STEPS, Example
from voice.network import Network

# An error this far under the mix is as good as none.
GOOD_ENOUGH = 0.005
# Cells also count as loudness does, so that sibilants are not lost.
LOUDNESS_WEIGHT = 6
# Speech is what people listen for. The share of any voice only places it.
EITHER_WEIGHT = 0.35


def errors(logits: Tensor, example: Example) -> Tensor:
    """The squared errors of speech and of either voice, with cells weighed by power and by
    loudness."""
    either, spoken = logits.sigmoid()
    if not example.knows_singing:
        # Only the second verdict may learn that the singer of a finished song is not speech.
        either = either.detach()
    best = torch.tensor(example.best_shares).to(logits) / SHARE_STEPS
    loudness = torch.tensor(example.loudness).to(logits)[:, None] / LOUDNESS_STEPS
    misses = (torch.stack([either * spoken, either], 1) - best).square()
    return torch.stack([(weights * misses).sum((0, 2)) for weights in (loudness ** 3, loudness)], 1)


def loss_of_errors(errors: Tensor, example: Example) -> Tensor:
    by_power, by_loudness = errors.cpu().T
    all_loudness = max(float(example.loudness.sum()), 1) / LOUDNESS_STEPS
    speech, either = ((by_power + torch.tensor(example.least_errors) + GOOD_ENOUGH).log()
                      + LOUDNESS_WEIGHT / all_loudness * by_loudness)
    return torch.as_tensor(speech + EITHER_WEIGHT * example.knows_singing * either)


def plain_loss(network: Network, batch: list[Example]) -> Tensor:
    """The mean loss, in PyTorch alone."""
    patches = torch.stack([torch.tensor(example.patches) for example in batch], 1)
    logits = network(patches.to(network.band_biases.device)).unbind(2)
    return torch.stack([loss_of_errors(errors(own, example), example)
                        for own, example in zip(logits, batch)]).mean()

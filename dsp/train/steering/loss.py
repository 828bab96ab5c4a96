"""How far an upmix is from the truth: the measure of placement, and penalties for artefacts."""

from dataclasses import replace

import torch
from torch import Tensor
from torch.amp.autocast_mode import autocast

from steering.bridge import LEFT, REAL, RIGHT
from steering.examples import Batch
from steering.network import Network, Row, power_through, solve
from steering.scenes import AMBIENCE, BEHIND_LEFT, CENTER, LEAD

WEIGHTS = {"misplaced": 1, "fine": 0.25, "leak": 0.35, "musical_noise": 1.2, "wavering": 1.5}
# Loudness grows as power does to this exponent.
LOUDNESS_EXPONENT = 0.3
# Of a speaker over the input. Overlapping windows smooth the gains a little more.
HARMLESS_KURTOSIS = 1.1
# Steps next to each other teach much the same, so only some are scored.
SCORED_STEPS = slice(2, None, 3)
FLOOR = 1e-12
# Errors in a share count by their root down to this: -60 dB.
SMALLEST_SHARE = 1e-6


def _speakers(stems: Tensor) -> Tensor:
    return torch.cat([stems[:3], stems[3:5] + stems[5:]])


def _shares(powers: Tensor) -> Tensor:
    return powers * (powers.sum(0) + FLOOR).reciprocal()


def _by_loudness(errors: Tensor, power: Tensor) -> Tensor:
    """The mean over scenes of the errors' weighted mean."""
    weights = power.pow(LOUDNESS_EXPONENT)
    return (errors * (weights / (weights.sum((1, 2), keepdim=True) + FLOOR))).sum() / len(errors)


def _musical_noise(stems: Tensor, batch: Batch) -> Tensor:
    """How much more a speaker's power wavers in steady noise than the input's does."""
    chosen = batch.steady.nonzero()[:, 0]
    powers = torch.cat([batch.covariances[[LEFT]][:, chosen], _speakers(stems[:, chosen])])
    powers = powers / (powers[0].detach().mean(1, keepdim=True) + FLOOR)
    tiling = batch.tiling[chosen]
    means, squares = (part.mean(2, keepdim=True) @ tiling for part in (powers, powers ** 2))
    kurtosis = torch.log(squares + 1e-18) - 2 * torch.log(means + 1e-9)
    excess = (kurtosis[1:] - kurtosis[0] - torch.tensor(HARMLESS_KURTOSIS).log()).relu()
    return excess.mean((0, 2, 3)).sum() / len(batch.steady)


def _wavering(rows: list[Row], batch: Batch) -> Tensor:
    """The part of steady noise that the rows' changes bring about. It is also what changes before
    an onset, where the rows are held."""
    chosen = batch.steady.nonzero()[:, 0]
    gains = torch.stack([gain[chosen] for row in rows for gain in row])
    changes = gains - gains.mean(2, keepdim=True)
    usual = batch.covariances[:, chosen].mean(2, keepdim=True)
    usual = usual / (usual[LEFT] + usual[RIGHT] + FLOOR)
    power = power_through((changes[::2], changes[1::2]), (usual[LEFT], usual[RIGHT], usual[REAL]))
    return power.sum(0).mean((1, 2)).sum() / len(batch.steady)


def terms(network: Network, batch: Batch) -> dict[str, Tensor]:
    outputs = network(batch.features, batch.covariances[LEFT] + batch.covariances[RIGHT],
                      batch.step_s, batch.encoded, SCORED_STEPS)
    batch = replace(batch, covariances=batch.covariances[:, :, SCORED_STEPS].contiguous(),
                    truth=batch.truth[:, :, SCORED_STEPS].contiguous())
    seen = batch.covariances
    with autocast("cpu", enabled=False):
        rows = solve(outputs, seen, batch.encoded)
        made = torch.stack([power_through(row, (seen[LEFT], seen[RIGHT], seen[REAL]))
                            for row in rows]).abs()
        ambience = batch.truth[[AMBIENCE, AMBIENCE]]
        true = torch.cat([batch.truth[:CENTER] + ambience, batch.truth[[CENTER]], ambience,
                          batch.truth[BEHIND_LEFT:AMBIENCE]])
        power = true.sum(0)

        true_tiles, made_tiles = (_speakers(stems) @ batch.tiling for stems in (true, made))
        misplaced = (_shares(true_tiles) - _shares(made_tiles)).abs().sum(0) / 2
        # By band and in amplitude, where faint leaks count for more.
        apart = (_shares(true) + SMALLEST_SHARE).sqrt() - (_shares(made) + SMALLEST_SHARE).sqrt()
        fine = (apart * apart + 0.15 * apart.abs()).sum(0)
        # A speaker may have the right power and the wrong sound. That is worst for dialogue.
        lead_gain = sum(((left + right) ** 2 for left, right in rows[3:]), torch.tensor(0)) / 2
        leak = (lead_gain * (batch.truth[LEAD] / (power + FLOOR)) + SMALLEST_SHARE).sqrt()
        return {"misplaced": _by_loudness(misplaced, true_tiles.sum(0)),
                "fine": _by_loudness(fine, power),
                "leak": _by_loudness(leak, power),
                "musical_noise": _musical_noise(made, batch),
                "wavering": _wavering(rows, batch)}


def total(parts: dict[str, Tensor]) -> Tensor:
    return torch.stack([WEIGHTS[name] * part for name, part in parts.items()]).sum()

"""How far an upmix is from the truth: the measure of placement, and penalties for artefacts."""

from dataclasses import dataclass, replace

import torch
from torch import Tensor

from data.draws import Random, by_share
from steering.bank import LEAD, SPEECH
from steering.bridge import LEFT, REAL, RIGHT
from steering.examples import Batch
from steering.matrices import Row, anchored, power_through, solve
from steering.network import Network, add_hints
from steering.placing import CENTER, SPEAKERS, SURROUNDS

WEIGHTS = {"misplaced": 1, "fine": 0.15, "leak": 0.7, "balance": 1, "musical_noise": 1.2,
           "wavering": 1.5, "lopsided": 0.3}
# autoupmix's default, which has the voice anchor too. upmix5's is 1, without it.
DEFAULT_CENTER = 0.6
UPMIX5_SHARE_OF_DISCRETE, UNANCHORED_SHARE = 0.88, 0.1
# A whole mix hides faint errors that would be heard among a few sources.
FINE_WEIGHT_IN_MIXES, LEAK_WEIGHT_IN_MIXES = 0.15, 0.03
# Shares of the power, with a margin to the manual's limits.
LEAST_CENTER, MOST_CENTER, MOST_SURROUNDS = 0.36, 0.58, 0.09
# Loudness grows as power does to this exponent.
LOUDNESS_EXPONENT = 0.3
# Of a speaker over the input. Overlapping windows smooth the gains a little more.
HARMLESS_KURTOSIS = 1.1
# Steps next to each other teach much the same, so only some are scored.
SCORED_STRIDE = 4
FLOOR = 1e-12
# Errors in a share count by their root down to this: -60 dB.
SMALLEST_SHARE = 1e-6


@dataclass
class Settings:
    """How each scene is played."""

    center: Tensor
    anchor: Tensor
    decoding: Tensor
    scored: slice


def any_settings(random: Random, batch: Batch) -> Settings:
    """The matrix detector is mostly right, at times unsure, and now and then wrong."""
    doubts = [by_share(random, {0: 0.82, random.random(): 0.14, 1: 0.04} if encoded else
                       {0: 0.9, random.random() ** 2: 0.085, 1: 0.015})
              for encoded in batch.encoded]
    # Told that there is no matrix, it must not learn to send a lone surround behind as ambience.
    doubt = torch.tensor(doubts) * torch.where(batch.discrete & batch.encoded, 0.8, 1)
    as_upmix5 = batch.discrete & torch.from_numpy(
        random.random(len(doubts)) < UPMIX5_SHARE_OF_DISCRETE)
    anchor = ~as_upmix5 & torch.from_numpy(random.random(len(doubts)) >= UNANCHORED_SHARE)
    return Settings(torch.where(as_upmix5, 1, DEFAULT_CENTER), anchor.float(),
                    (batch.encoded.float() - doubt).abs(),
                    slice(1 + int(random.integers(SCORED_STRIDE)), None, SCORED_STRIDE))


def right_settings(batch: Batch) -> Settings:
    return Settings(torch.where(batch.discrete, 1, DEFAULT_CENTER), (~batch.discrete).float(),
                    batch.encoded.float(), slice(2, None, SCORED_STRIDE))


def _speakers(stems: Tensor) -> Tensor:
    return torch.cat([stems[:3], stems[3:5] + stems[5:]])


def _shares(powers: Tensor) -> Tensor:
    return powers * (powers.sum(0) + FLOOR).reciprocal()


def _by_loudness(errors: Tensor, power: Tensor) -> Tensor:
    """The mean over scenes of the errors' weighted mean."""
    weights = power.pow(LOUDNESS_EXPONENT)
    return (errors * (weights / (weights.sum((1, 2), keepdim=True) + FLOOR))).sum() / len(errors)


def _musical_noise(speakers: Tensor, batch: Batch) -> Tensor:
    """How much more a speaker's power wavers in steady noise than the input's does."""
    powers = torch.cat([batch.covariances[[LEFT]], speakers])[:, batch.steady]
    powers = powers / (powers[0].detach().mean(1, keepdim=True) + FLOOR)
    tiling = batch.tiling[batch.steady]
    means, squares = (part.mean(2, keepdim=True) @ tiling for part in (powers, powers ** 2))
    kurtosis = torch.log(squares + 1e-18) - 2 * torch.log(means + 1e-9)
    excess = (kurtosis[1:] - kurtosis[0] - torch.tensor(HARMLESS_KURTOSIS).log()).relu()
    return excess.mean((0, 2, 3)).sum() / len(batch.steady)


def _wavering(rows: list[Row], batch: Batch) -> Tensor:
    """The part of steady noise that the rows' changes bring about. It is also what changes before
    an onset, where the rows are held."""
    gains = torch.stack([gain for row in rows for gain in row])[:, batch.steady]
    changes = gains - gains.mean(2, keepdim=True)
    usual = batch.covariances[:, batch.steady].mean(2, keepdim=True)
    usual = usual / (usual[LEFT] + usual[RIGHT] + FLOOR)
    power = power_through((changes[::2], changes[1::2]), (usual[LEFT], usual[RIGHT], usual[REAL]))
    return power.sum(0).mean((1, 2)).sum() / len(batch.steady)


def _lopsided(speakers: Tensor, batch: Batch) -> Tensor:
    """How unequal the surrounds are in diffuse noise."""
    left, right = _shares(speakers.sum(2))[SURROUNDS].mean(2)[:, batch.steady & ~batch.encoded]
    apart: Tensor = (left - right).abs() / (left + right + 0.1)
    return apart.sum() / len(batch.steady)


def _balance(speakers: Tensor, batch: Batch) -> Tensor:
    """How far music strays from what listeners expect of it. An album's fold-down is a record too,
    but may have anything behind."""
    shares = _shares(speakers.sum((2, 3)))
    center, surrounds = shares[CENTER], shares[SURROUNDS].sum(0)
    lack = (LEAST_CENTER - center).relu() * (batch.released | batch.album & ~batch.encoded)
    excess = (center - MOST_CENTER).relu() + 3 * (surrounds - MOST_SURROUNDS).relu()
    return torch.mean(lack + excess * batch.released)


def terms(network: Network, batch: Batch, settings: Settings) -> dict[str, Tensor]:
    add_hints(batch.features, batch.truth[SPEECH], settings.anchor)
    outputs = network(batch.features, batch.covariances[LEFT] + batch.covariances[RIGHT],
                      batch.step_s, settings.decoding, settings.scored)
    batch = replace(batch, covariances=batch.covariances[:, :, settings.scored].contiguous(),
                    truth=batch.truth[:, :, settings.scored].contiguous())
    heard = batch.covariances[LEFT] + batch.covariances[RIGHT]
    left, right, real = batch.covariances / (heard + 1e-30)
    steered = solve(outputs, batch.covariances, settings.center, settings.decoding)
    rows = anchored(steered, (left, right, real),
                    settings.anchor[:, None, None] * batch.truth[SPEECH])
    made = _speakers(torch.stack([power_through(row, (left, right, real)) for row in rows])).abs()
    true = batch.truth[:SPEAKERS]
    power = true.sum(0)

    true_tiles, made_tiles = true @ batch.tiling, (made * heard) @ batch.tiling
    misplaced = (_shares(true_tiles) - _shares(made_tiles)).abs().sum(0) / 2
    # By band and in amplitude, where faint leaks count for more.
    apart = (_shares(true) + SMALLEST_SHARE).sqrt() - (_shares(made) + SMALLEST_SHARE).sqrt()
    fine = (apart * apart + 0.15 * apart.abs()).sum(0)
    # A speaker may have the right power and the wrong sound. That is worst for dialogue.
    lead_gain = sum(((one + other) ** 2 for one, other in rows[3:]), torch.tensor(0)) / 2
    leak = (lead_gain * (batch.truth[LEAD] / (power + FLOOR)).clamp(max=1) + SMALLEST_SHARE).sqrt()
    fine = fine * torch.where(batch.discrete, 1, FINE_WEIGHT_IN_MIXES)[:, None, None]
    leak = leak * torch.where(batch.discrete, 1, LEAK_WEIGHT_IN_MIXES)[:, None, None]
    parts = {"misplaced": _by_loudness(misplaced, true_tiles.sum(0)),
             "fine": _by_loudness(fine, power), "leak": _by_loudness(leak, power),
             "balance": _balance(made * heard, batch)}
    if batch.steady.any():
        parts |= {"musical_noise": _musical_noise(made * heard, batch),
                  "wavering": _wavering(steered, batch), "lopsided": _lopsided(made * heard, batch)}
    return parts


def total(parts: dict[str, Tensor]) -> Tensor:
    return torch.stack([WEIGHTS[name] * part for name, part in parts.items()]).sum()

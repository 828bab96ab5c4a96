"""The twins of solve() in dsp/upmix/learned/kernels.c, and of the voice anchor that follows it."""

import math

import torch
from torch import Tensor
from torch.nn import functional

from steering.bridge import LEFT, REAL, RIGHT
from steering.folds import PRO_LOGIC_FAR as FAR
from steering.folds import PRO_LOGIC_NEAR as NEAR
from steering.placing import HALF

POWER_FLOOR = 1e-30
LARGEST_LOGIT = 30
NEIGHBOUR_WEIGHT = 0.25
LONE_DETERMINANT = 1e-4
LONE_POWER = 1e-4
MODEL_NOISE = 1e-4
MOST_TRUST = 0.9
MOST_SWAY = 2
MOST_VOICE_MAKE_UP = 2
SURROUND_WEIGHT = 1.41
# Training is for 5.0. Other layouts differ only in this.
AMBIENCE_GAIN = 1 / math.sqrt(1 + SURROUND_WEIGHT)
# Keeps the slope of a root finite.
TINY = 1e-14

# Left, right and the real cross term; and a signal's gains on the left and right input.
Covariance = tuple[Tensor, Tensor, Tensor]
Row = tuple[Tensor, Tensor]


def power_through(row: Row, c: Covariance) -> Tensor:
    return row[0] * (row[0] * c[0] + row[1] * (2 * c[2])) + row[1] * row[1] * c[1]


def _scaled(row: Row, gain: Tensor | float) -> Row:
    return row[0] * gain, row[1] * gain


def _added(row: Row, other: Row) -> Row:
    return row[0] + other[0], row[1] + other[1]


def _near(covariances: Tensor) -> Covariance:
    padded = functional.pad(covariances, (1, 1))
    sums = covariances + NEIGHBOUR_WEIGHT * (padded[..., :-2] + padded[..., 2:])
    left, right = sums[LEFT] + POWER_FLOOR, sums[RIGHT] + POWER_FLOOR
    return left / (left + right), right / (left + right), sums[REAL] / (left + right)


def solve(outputs: Tensor, covariances: Tensor, center: Tensor, decoding: Tensor) -> list[Row]:
    """Each stem's row, in the order of dsp/upmix/engine.h. Behind, they give the power in the
    speaker: the C code's are louder by the root of SURROUND_WEIGHT."""
    seen, center = _near(covariances), center[:, None, None]
    determinant = (seen[0] * seen[1] - seen[2] ** 2).abs()
    logits, chances = torch.split(outputs.clamp(-LARGEST_LOGIT, LARGEST_LOGIT), [7, 3])
    has_left, has_right = (power / (power + LONE_POWER) for power in seen[:2])
    has_both, has_two = has_left * has_right, determinant / (determinant + LONE_DETERMINANT)
    behind = has_both * decoding[:, None, None]
    allowed = torch.stack([has_left, has_right, has_both, has_two, has_two, behind, behind])
    odds = logits.exp() * allowed
    left, right, middle, ambience_left, ambience_right, behind_left, behind_right = (
        odds / odds.sum(0)).unbind()
    softness, trust, centering = chances.sigmoid().unbind()
    trust = MOST_TRUST * trust

    both = 0.5 * middle + MODEL_NOISE
    direct = (left + both + NEAR ** 2 * behind_left + FAR ** 2 * behind_right,
              right + both + FAR ** 2 * behind_left + NEAR ** 2 * behind_right,
              0.5 * middle - NEAR * FAR * (behind_left + behind_right))
    a, b = direct[0] + ambience_left * softness, direct[1] + ambience_right * softness
    cross = direct[2]
    heard = (torch.lerp(direct[0] + ambience_left, seen[0], trust),
             torch.lerp(direct[1] + ambience_right, seen[1], trust),
             torch.lerp(cross, seen[2], trust))

    aims = [(b, -cross), (-cross, a), (b - cross, a - cross)] + [
        (b * near + cross * far, a * -far - cross * near)
        for near, far in ((NEAR, FAR), (FAR, NEAR))]
    powers = [power_through(aim, heard) for aim in aims]
    diffuse = AMBIENCE_GAIN ** 2 * ambience_left, AMBIENCE_GAIN ** 2 * ambience_right
    stems = [(0, left + diffuse[0]), (1, right + diffuse[1]), (2, middle), (0, diffuse[0]),
             (1, diffuse[1]), (3, behind_left), (4, behind_right)]
    rows = [_scaled(aims[aim], ((share + TINY) / powers[aim]).sqrt()) for aim, share in stems]

    swayed = center * (2 * MOST_SWAY * centering - MOST_SWAY).exp()
    per_spread = (swayed * swayed + (1 - center) ** 2).rsqrt()
    phantom = _scaled(rows[2], HALF * (1 - center) * per_spread)
    rows[:3] = _added(rows[0], phantom), _added(rows[1], phantom), _scaled(rows[2],
                                                                           swayed * per_spread)
    parts = [power_through(row, seen) for row in rows]
    gain = ((1 + MODEL_NOISE) / (parts[0] + parts[1] + parts[2] + MODEL_NOISE + SURROUND_WEIGHT
                                 * (parts[3] + parts[4] + parts[5] + parts[6]))).sqrt()
    return [_scaled(row, gain) for row in rows]


def anchored(rows: list[Row], seen: Covariance, speech: Tensor) -> list[Row]:
    """As steer_voice() in dsp/upmix/spectral-kernels.c, but by band."""
    mid = _scaled(_added(rows[0], rows[1]), HALF)
    joined = _added(rows[2], _scaled(mid, speech))
    of_mid = power_through(mid, seen)
    before = (of_mid + power_through(rows[2], seen)).abs() + TINY
    after = (1 - speech) ** 2 * of_mid + power_through(joined, seen) + TINY
    gain = (before / torch.maximum(after, before / MOST_VOICE_MAKE_UP)).sqrt()
    change = _scaled(mid, HALF * ((1 - speech) * gain - 1))
    return [_added(rows[0], change), _added(rows[1], change), _scaled(joined, gain), *rows[3:]]

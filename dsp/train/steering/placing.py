"""Where engineers put a sound. Each function gives spectra for the five speakers."""

import numpy as np

from data.draws import Random, by_share, chance, gain_between, log_uniform, one_of
from data.loader import RATE_HZ
from data.mixer import high_pass, panned, unit
from gguf_file import Array
from steering.sources import FRAMES, Sources

SPEAKERS = 5
FRONT_LEFT, FRONT_RIGHT, CENTER, BEHIND_LEFT, BEHIND_RIGHT = range(SPEAKERS)
FRONT_PAIR, SURROUNDS = slice(FRONT_LEFT, CENTER), slice(BEHIND_LEFT, None)
AZIMUTHS = np.radians([30, -30, 0, 110, -110])
HALF = 0.5 ** 0.5
SOUND_M_PER_S = 343


def at(source: Array, gains: Array | list[float]) -> Array:
    gains = np.asarray(gains, np.float32)
    return np.asarray((gains / np.linalg.norm(gains))[:, None] * source)


def between(first: int, second: int, way: float) -> Array:
    gains = np.zeros(SPEAKERS, np.float32)
    gains[[first, second]] = panned(way)
    return gains


def through_center(random: Random, side: int) -> Array:
    """Gains for a place between the centre and the speaker of one side, or at that speaker."""
    return between(CENTER, side, min(random.uniform(0.2, 1.3), 1))


def lead_gains(random: Random, hard_share: float) -> Array:
    """In the centre alone, spread from there, or only as a phantom."""
    if chance(random, hard_share):
        return between(CENTER, FRONT_LEFT, 0)
    front = gain_between(random, -18, 1) if chance(random, 0.94) else 30
    behind = gain_between(random, -24, -10) if chance(random, 0.12) else 0
    gains = np.array([front, front, 1, behind, behind], np.float32)
    return np.asarray(gains / np.linalg.norm(gains))


def in_front(random: Random, source: Array, divergence: float) -> Array:
    """Anywhere in front. The centre's part is from nothing at a `divergence` of 1 to all at 0."""
    place = one_of(random, [0, random.uniform(-1, 1), random.uniform(-1.3, 1.3)])
    place = float(np.clip(place, -1, 1))
    gains = (divergence * between(FRONT_LEFT, FRONT_RIGHT, (place + 1) / 2) + (1 - divergence)
             * between(CENTER, FRONT_RIGHT if place > 0 else FRONT_LEFT, abs(place)))
    if chance(random, 0.3):
        gains[SURROUNDS] = gain_between(random, -15, -1) * panned((place + 1) / 2)
    return at(source, gains)


def behind_gains(random: Random, one_sided_share: float) -> Array:
    way = (float(random.integers(2)) if chance(random, one_sided_share)
           else one_of(random, [0.5, 0.5, random.random()]))
    return between(BEHIND_LEFT, BEHIND_RIGHT, way)


def _towards(azimuth: Array, sharpness: float) -> Array:
    lobes = ((1 + np.cos(AZIMUTHS[:, None].astype(np.float32) - azimuth)) / 2) ** sharpness
    return np.asarray(lobes / np.sqrt(np.square(lobes).sum(0) + 1e-30))


def anywhere(random: Random, source: Array) -> Array:
    return at(source, _towards(np.array([random.uniform(-np.pi, np.pi)]),
                               log_uniform(random, 1, 20))[:, 0])


def flying(random: Random, sources: Sources, source: Array) -> Array:
    """Round the listener, or over their head from front to back."""
    way = np.linspace(0, 1, FRAMES // 256)
    if chance(random, 0.5):
        gains = _towards(random.uniform(0, 2 * np.pi) + random.normal(0, 3) * way,
                         log_uniform(random, 3, 30))
    else:
        ends = between(CENTER, int(random.integers(2)), random.random()), behind_gains(random, 0.5)
        gains = np.stack(ends, 1) @ panned(way[::one_of(random, [1, -1])])
    mixer = sources.mixer
    return unit(mixer.spectra(np.repeat(gains.astype(np.float32), 256, 1) * mixer.samples(source)))


def stereo_stem(random: Random, sources: Sources, pair: Array, center_share: float) -> Array:
    """In the front pair. So often its middle feeds the centre; mostly it feeds the surrounds."""
    mixer, middle = sources.mixer, (pair[0] + pair[1]) * np.float32(0.5)
    speakers = np.zeros((SPEAKERS, pair.shape[1]), np.complex64)
    speakers[FRONT_PAIR] = pair
    if chance(random, center_share):
        fed = middle * (high_pass(mixer.hz, random.uniform(60, 250)) if chance(random, 0.15) else 1)
        if chance(random, 0.6):  # taken out of the pair, so that the fold-down is the stereo again
            taken = random.uniform(0.3, 0.75)
            speakers[FRONT_PAIR] -= taken * fed
            speakers[CENTER] = taken / HALF * fed
        else:
            speakers[CENTER] = gain_between(random, -6, 6) * fed

    gain = gain_between(random, -15, -3)
    feed = by_share(random, {"none": 0.14, "same": 0.5, "late": 0.22, "middle": 0.07, "side": 0.07})
    if feed == "same":
        speakers[SURROUNDS] = gain * pair
    elif feed == "late":
        speakers[SURROUNDS] = gain * mixer.delay(log_uniform(random, 0.005, 0.06)) * pair
    elif feed == "middle":
        speakers[SURROUNDS] = gain * middle
    elif feed == "side":
        speakers[SURROUNDS] = 2 * gain * mixer.delay(random.uniform(0, 0.02)) * (pair - middle)
    return unit(speakers)


def stereo_behind(random: Random, pair: Array) -> Array:
    front = gain_between(random, -15, 0) * chance(random, 0.4)
    return unit(np.stack([front * pair[0], front * pair[1], 0 * pair[0], *pair]))


def all_round(random: Random, rows: Array, center_share: float) -> Array:
    """Five unrelated signals, of which the first two and the last two are pairs."""
    center = gain_between(random, -8, 3) * chance(random, center_share)
    behind = gain_between(random, -7, 3)
    gains = np.array([1, 1, center, behind, behind], np.float32)
    return unit(gains[:, None] * rows[[0, 1, 4, 2, 3]])


def made_wide(random: Random, sources: Sources, source: Array) -> Array:
    """One source in the front pair, as spaced microphones or a synthesiser's effects give it."""
    mixer = sources.mixer
    kind = by_share(random, {"spaced": 0.55, "echo": 0.13, "chorus": 0.2, "inverted": 0.12})
    if kind == "chorus":
        frames, row = np.arange(FRAMES), mixer.samples(source)
        sway = log_uniform(random, 10, 150) * (one_of(random, [0, 1, 3]) + np.sin(
            (2 * np.pi * random.uniform(0.2, 2) / RATE_HZ * frames).astype(np.float32)))
        other = mixer.spectra(np.interp(frames - sway, frames, row))
    elif kind == "inverted":
        other = -random.uniform(0.1, 0.35) * source
    else:
        other = source * mixer.delay(log_uniform(random, 0.04e-3, 1.5e-3) if kind == "spaced"
                                     else random.uniform(2e-3, 20e-3))
    pair = np.stack([source, other * one_of(random, [1, gain_between(random, -8, 0)])])
    return in_pair(pair[::one_of(random, [1, -1])])


def in_pair(pair: Array) -> Array:
    return unit(np.pad(pair, ((0, SPEAKERS - 2), (0, 0))))


def picked_up(random: Random, sources: Sources, players: list[Array]) -> Array:
    """Players on a stage before five spaced microphones, each of which faces its speaker."""
    radius_m, depth_m = log_uniform(random, 0.1, 1.5), log_uniform(random, 0.3, 6)
    places = radius_m * np.exp(1j * AZIMUTHS * [2.5, 2.5, 1, 1.2, 1.2])
    places[SURROUNDS] -= depth_m
    directivity, center = random.uniform(0, 0.65), gain_between(random, -6, 2)
    speakers = np.zeros((SPEAKERS, len(players[0])), np.complex64)
    for player in players:
        paths = random.uniform(2, 8) * np.exp(1j * random.uniform(-1.1, 1.1)) - places
        gains = 1 - directivity + directivity * np.cos(np.angle(paths) - 1.6 * AZIMUTHS)
        gains *= np.abs(paths).min() / np.abs(paths) * [1, 1, center, 0.7, 0.7]
        for speaker, gain, path in zip(speakers, gains, paths):
            speaker += float(gain) * sources.mixer.delay(abs(path) / SOUND_M_PER_S) * player
    return unit(speakers)


def decoded(random: Random, field: Array, turned: bool = True) -> Array:
    """First-order B-format (W Y Z X, N3D), by a virtual microphone for each speaker."""
    aims = AZIMUTHS * one_of(random, [1, -1]) * np.array([1.6, 1.6, 1, 1.2, 1.2])
    aims += one_of(random, [0, random.uniform(-np.pi, np.pi)]) * turned
    directivity = random.uniform(0.45, 0.75)
    lobe = directivity / np.sqrt(3)
    microphones = np.stack([0 * aims + 1 - directivity, lobe * np.sin(aims), 0 * aims,
                            lobe * np.cos(aims)], 1)
    microphones[CENTER] *= gain_between(random, -8, 1)
    return unit(microphones.astype(np.float32) @ field)

"""Mixes in the manner of songs, which the corpus lacks: a solid bass, a narrower backing, a panned
instrument, and a voice in the centre."""

import numpy as np
import torch
from torch import Tensor

from gguf_file import Array
from sources import RATE_HZ, Sound

FRAMES = 2**21  # 44 s
INSTRUMENT_SHARE, VOICE_SHARE = 0.5, 0.75
PHRASE_FRAMES, SUNG_PHRASE_SHARE = 2**17, 0.8
PEAK = 0.9

_HZ = torch.linspace(0, RATE_HZ / 2, FRAMES // 2 + 1)


def _spectra(samples: Array) -> Tensor:
    """A row for each channel. Everything is mixed as spectra, so a room's tail goes round."""
    spectra: Tensor = torch.fft.rfft(torch.from_numpy(samples.T.copy()), FRAMES)
    return spectra


def _high_pass(cutoff_hz: float) -> Tensor:
    rise = (_HZ / cutoff_hz).square()
    return rise / (1 + rise)


def _gain(random: np.random.Generator, low_db: float, high_db: float) -> float:
    return float(10 ** (random.uniform(low_db, high_db) / 20))


def _like(sound: Tensor, reference: Tensor) -> Tensor:
    """Brings `sound` to the power of `reference`."""
    wanted, found = (torch.view_as_real(x).square().mean().sqrt() for x in (reference, sound))
    return sound * (wanted / found.clamp(min=1e-9))


def _pick(random: np.random.Generator, sounds: list[Sound]) -> Sound:
    return sounds[random.integers(len(sounds))]


def _phrases(random: np.random.Generator, speaker: Sound) -> Array:
    sung = random.random(FRAMES // PHRASE_FRAMES) < SUNG_PHRASE_SHARE
    edge = np.minimum(np.hanning(PHRASE_FRAMES) * 100, 1)
    return np.asarray(speaker.excerpt(random, FRAMES) * np.outer(sung, edge).reshape(-1, 1), "f4")


def remix(random: np.random.Generator, backing: Sound, music: list[Sound], speech: list[Sound],
          rooms: list[Sound]) -> Array:
    """Frames by channels, at RATE_HZ. There need be no rooms."""
    left, right = _spectra(backing.excerpt(random, FRAMES))
    mid = (left + right) / 2
    side = (left - right) / 2 * _gain(random, -6, 1) * _high_pass(random.uniform(100, 300))
    low_mid = mid * (1 - _high_pass(120)) * (_gain(random, 0, 6) - 1)
    stereo = torch.stack([mid + side, mid - side]) + low_mid

    if random.random() < INSTRUMENT_SHARE:
        mono = _pick(random, music).excerpt(random, FRAMES).mean(1, keepdims=True)
        pan = torch.tensor(random.permutation([1, _gain(random, -15, -3)]), dtype=torch.float32)
        instrument = pan[:, None] * _spectra(mono) * _high_pass(random.uniform(200, 800))
        stereo += _like(instrument, mid) * _gain(random, -16, -7)
    if random.random() < VOICE_SHARE:
        voice = _spectra(_phrases(random, _pick(random, speech))) * _high_pass(120)
        voice = _like(voice, mid) * _gain(random, -8, 1)
        stereo += voice
        if rooms:
            room = _spectra(_pick(random, rooms).samples.astype(np.float32))
            stereo += _like(voice * room, voice) * _gain(random, -20, -9)
    samples = torch.fft.irfft(stereo).T
    return np.asarray(samples * (PEAK / samples.abs().max().clamp(min=1e-9)))

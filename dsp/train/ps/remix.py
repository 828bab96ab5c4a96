"""Mixes in the manner of songs, which the corpus lacks: a solid bass, a narrower backing, a panned
instrument, and a voice in the centre."""

import numpy as np
import torch
from torch import Tensor

from draws import gain_between, one_of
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


def _like(sound: Tensor, reference: Tensor) -> Tensor:
    """Brings `sound` to the power of `reference`."""
    wanted, found = (torch.view_as_real(x).square().mean().sqrt() for x in (reference, sound))
    return sound * (wanted / found.clamp(min=1e-9))


def _phrases(random: np.random.Generator, speaker: Sound) -> Array:
    sung = random.random(FRAMES // PHRASE_FRAMES) < SUNG_PHRASE_SHARE
    edge = np.minimum(np.hanning(PHRASE_FRAMES) * 100, 1)
    return np.asarray(speaker.excerpt(random, FRAMES) * np.outer(sung, edge).reshape(-1, 1), "f4")


def remix(random: np.random.Generator, backing: Sound, music: list[Sound], speech: list[Sound],
          rooms: list[Sound]) -> Array:
    """Frames by channels, at RATE_HZ. There need be no rooms."""
    left, right = _spectra(backing.excerpt(random, FRAMES))
    mid = (left + right) / 2
    side = (left - right) / 2 * gain_between(random, -6, 1) * _high_pass(random.uniform(100, 300))
    low_mid = mid * (1 - _high_pass(120)) * (gain_between(random, 0, 6) - 1)
    stereo = torch.stack([mid + side, mid - side]) + low_mid

    if random.random() < INSTRUMENT_SHARE:
        mono = one_of(random, music).excerpt(random, FRAMES).mean(1, keepdims=True)
        pan = torch.tensor(random.permutation([1, gain_between(random, -15, -3)]),
                           dtype=torch.float32)
        instrument = pan[:, None] * _spectra(mono) * _high_pass(random.uniform(200, 800))
        stereo += _like(instrument, mid) * gain_between(random, -16, -7)
    if random.random() < VOICE_SHARE:
        voice = _spectra(_phrases(random, one_of(random, speech))) * _high_pass(120)
        voice = _like(voice, mid) * gain_between(random, -8, 1)
        stereo += voice
        if rooms:
            room = _spectra(one_of(random, rooms).samples.astype(np.float32))
            stereo += _like(voice * room, voice) * gain_between(random, -20, -9)
    samples = torch.fft.irfft(stereo).T
    return np.asarray(samples * (PEAK / samples.abs().max().clamp(min=1e-9)))

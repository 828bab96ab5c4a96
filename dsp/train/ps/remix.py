"""Mixes in the manner of songs, which the corpus has few of: a solid bass, a narrower backing, a
panned instrument, and a voice in the centre."""

import numpy as np

from data.draws import Random, chance, gain_between, one_of
from data.loader import Sound
from data.mixer import Mixer, high_pass, low_pass, power, unit
from data.rooms import room
from gguf_file import Array

FRAMES = 2**21  # 44 s
INSTRUMENT_SHARE, VOICE_SHARE = 0.5, 0.75
PHRASE_FRAMES, SUNG_PHRASE_SHARE = 2**17, 0.8
PEAK = 0.9


def _phrases(random: Random, speaker: Sound) -> Array:
    sung = random.random(FRAMES // PHRASE_FRAMES) < SUNG_PHRASE_SHARE
    edge = np.minimum(np.hanning(PHRASE_FRAMES) * 100, 1)
    return np.asarray(speaker.excerpt(random, FRAMES) * np.outer(sung, edge).ravel())


def remix(random: Random, backing: Sound, music: list[Sound], speech: list[Sound],
          rooms: list[Sound]) -> Array:
    """Frames by channels. There need be no measured rooms."""
    mixer = Mixer(FRAMES)
    left, right = mixer.played(random, backing)
    mid = (left + right) / 2
    side = (left - right) / 2 * gain_between(random, -6, 1)
    side *= high_pass(mixer.hz, random.uniform(100, 300))
    low_mid = mid * low_pass(mixer.hz, 120) * (gain_between(random, 0, 6) - 1)
    stereo, level = np.stack([mid + side, mid - side]) + low_mid, np.sqrt(power(mid))

    if chance(random, INSTRUMENT_SHARE):
        mono = mixer.played(random, one_of(random, music)).sum(0)
        pan = random.permutation([1, gain_between(random, -15, -3)])[:, None]
        instrument = unit(pan * mono * high_pass(mixer.hz, random.uniform(200, 800)))
        stereo += instrument * (np.sqrt(2) * level * gain_between(random, -16, -7))
    if chance(random, VOICE_SHARE):
        voice = mixer.spectra(_phrases(random, one_of(random, speech))) * high_pass(mixer.hz, 120)
        level *= gain_between(random, -8, 1)
        stereo += unit(voice) * level
        stereo += unit(voice * mixer.spectra(room(random, rooms, 2))) * (
            np.sqrt(2) * level * gain_between(random, -20, -9))
    samples = mixer.samples(stereo).T
    return np.asarray(samples * (PEAK / max(float(np.abs(samples).max()), 1e-9)))

"""A corpus folder of made-up sounds, with something in each split."""

import wave

import numpy as np

from data.loader import RATE_HZ


def glide(frames, pitch_hz):
    """Syllables of harmonics whose pitch moves."""
    time = np.arange(frames) / RATE_HZ
    phase = 2 * np.pi * pitch_hz * (time + 0.02 * np.sin(9 * time))
    return 0.1 * np.sin(8 * time) ** 2 * sum(np.sin(k * phase) / k for k in range(1, 12))


def bursts(channels, seconds, seed):
    """Noise that comes and goes, and that the channels partly share: frames by channels."""
    random = np.random.default_rng(seed)
    envelope = np.repeat(random.random(10 * seconds) ** 4, RATE_HZ // 10)[:, None]
    white = random.normal(0, 0.05, (len(envelope), channels))
    return (white + white[:, :1]) * envelope


def write_wave(path, samples, rate_hz=RATE_HZ):
    path.parent.mkdir(parents=True, exist_ok=True)
    with wave.open(str(path), "wb") as file:
        file.setparams((samples.size // len(samples), 2, rate_hz, 0, "NONE", ""))
        file.writeframes((32767 * samples).astype("<i2").tobytes())


def write_corpus(folder):
    for seed, package in enumerate(["ufoai-music", "planetblupi-music-ogg", "singularity-music"]):
        write_wave(folder / "music" / package / "track.wav", bursts(2, 21, seed))
    for seed, name in enumerate(["esc10-rain", "esc10-dog", "kenney-cards"]):
        write_wave(folder / f"extra/effects/{name}.wav", bursts(1, 2, seed))
    # By their CRC-32, the first speaker is for training and the second for validation.
    for name, pitch_hz in ("1-a", 110), ("1-b", 130), ("2-a", 200):
        write_wave(folder / f"extra/speech/{name}.wav", glide(100000, pitch_hz))
    write_wave(folder / "extra/bformat/orchestral-1.wav", bursts(4, 2, 7))
    write_wave(folder / "extra/rooms/large-hall.wav",
               bursts(2, 1, 8) * np.exp(-np.arange(RATE_HZ) / 9000)[:, None])

"""Speech made over: into other talkers, singers, shouts, whispers and radio voices. Talkers go the
same way as singers, so that only tune and timing tell them apart. All are mono, at RATE_HZ."""

import numpy as np
from scipy import ndimage, signal  # type: ignore[import]

from data.draws import Random, chance, log_uniform, one_of
from data.loader import RATE_HZ, Sound
from gguf_file import Array
from voice.psola import HOP, HOPS_PER_SECOND, Utterance
from voice.tunes import melody, wander

# A syllable's length, in half beats, by the pace of the song.
RHYTHMS = (0.5, 0.5, 1, 1, 1, 2), (1, 1, 1, 1, 2, 2, 3), (1, 1, 2, 2, 3, 4), (2, 2, 4, 4, 6)


def _utterance(random: Random, speaker: Sound, frames: float) -> Utterance:
    return Utterance(speaker.excerpt(random, int(frames))[0])


def _filtered(samples: Array, order: int, kind: str, hz: float | list[float]) -> Array:
    return np.asarray(signal.sosfilt(signal.butter(order, hz, kind, fs=RATE_HZ, output="sos"),
                                     samples))


def _compressed(samples: Array, amount: float) -> Array:
    """An amount of 1 makes all syllables equally loud."""
    power = ndimage.gaussian_filter1d(np.square(samples).reshape(-1, HOP).mean(1), 5)
    gains = (power / (power.mean() + 1e-12) + 0.03) ** (-amount / 2)
    return np.asarray(samples * np.interp(np.arange(len(samples)) / HOP - 0.5,
                                          np.arange(len(gains)), gains))


def _overdriven(samples: Array, drive: float) -> Array:
    return np.asarray(np.tanh(samples * (drive / (samples.std() + 1e-12))))


def _spoken(random: Random, utterance: Utterance, hops: int, holds: Array, pitch_hz: float,
            liveliness: float) -> Array:
    """Each hop lasts so many times as long. The intonation is the speaker's, scaled."""
    places = np.interp(np.arange(hops), np.cumsum(holds), np.arange(utterance.hops))
    tune = np.clip(utterance.pitch_hz / utterance.usual_hz, 0.6, 1.8)[places.astype(int)]
    return utterance.said(places, np.maximum(
        pitch_hz * tune ** liveliness * 2 ** (0.04 * wander(random, hops, 0.3)), 65))


def talking(random: Random, speaker: Sound, frames: int) -> Array:
    """Higher or lower, and mostly faster and flatter, as talk is than reading."""
    utterance = _utterance(random, speaker, 1.5 * frames)
    holds = random.uniform(0.7, 1.1) * 2 ** (0.25 * wander(random, utterance.hops, 0.4))
    pitch_hz = min(utterance.usual_hz * 2 ** random.uniform(-0.6, 0.35), 300)
    return _compressed(_spoken(random, utterance, frames // HOP, holds, pitch_hz,
                               random.uniform(0.5, 1.3)), random.uniform(0, 0.7))


def shouting(random: Random, speaker: Sound, frames: int) -> Array:
    """Effort raises the pitch, lengthens the vowels, weakens the fundamental and roughens."""
    utterance = _utterance(random, speaker, frames)
    holds = np.where(utterance.voiced, random.uniform(1.1, 1.7), 1)
    pitch_hz = min(utterance.usual_hz * random.uniform(1.4, 2.2), random.uniform(380, 520))
    samples = _spoken(random, utterance, frames // HOP, holds, pitch_hz, random.uniform(0.5, 1))
    samples = _filtered(samples, 1, "high", random.uniform(500, 1500))
    rasp = _filtered(random.normal(size=frames), 2, "low", random.uniform(40, 120))
    samples *= 1 + random.uniform(0, 0.4) * rasp / rasp.std()
    return _overdriven(_compressed(samples, random.uniform(0.2, 0.7)), log_uniform(random, 0.1, 1))


def singing(random: Random, speaker: Sound, frames: int) -> Array:
    """Each syllable has its vowel held to the beat, on a note of a tune."""
    utterance, hops = _utterance(random, speaker, frames), frames // HOP
    half_beat, rhythm = 30 * HOPS_PER_SECOND / random.uniform(70, 150), one_of(random, RHYTHMS)
    holds, starts = np.ones(utterance.hops), utterance.syllables()
    onsets = random.random(hops) < one_of(random, [0, 0.5, 1.5]) / HOPS_PER_SECOND
    time = 0.0
    for start, end in zip(starts, [*starts[1:], utterance.hops]):
        power = utterance.power[start:end]
        vowel = utterance.voiced[start:end] * (power / power.max()) ** 0.5
        length = half_beat * (one_of(random, rhythm) + 4 * chance(random, 0.1))
        if vowel.sum() > 3:
            holds[start:end] += (length - (end - start)) * vowel / vowel.sum()
        holds[start:end] = holds[start:end].clip(0.5, 30)
        onsets[int(time):int(time) + 1] = True
        time += holds[start:end].sum()
    places = np.interp(np.arange(hops), np.cumsum(holds), np.arange(utterance.hops))
    places = (places + 0.4 * wander(random, hops, 0.04)).clip(0, utterance.hops - 1)

    lowest_hz = np.clip(utterance.usual_hz * 2 ** random.uniform(-0.25, 0.7), 90, 330)
    pitch_hz = melody(random, onsets, lowest_hz, 1)
    samples = _compressed(utterance.said(places, pitch_hz), random.uniform(0.3, 0.9))
    if chance(random, 0.25):  # doubled, or in harmony
        second = pitch_hz * 2 ** (one_of(random, [0, 0, -5, 3, 4, 7]) / 12
                                  + 0.008 * wander(random, hops, 0.2))
        samples += random.uniform(0.3, 0.9) * _compressed(utterance.said(places, second), 0.6)
    if chance(random, 0.5):
        samples = _filtered(samples, 1, "high", random.uniform(150, 900))
    return _overdriven(samples, log_uniform(random, 0.03, 0.6))


def whispering(random: Random, speaker: Sound, frames: int) -> Array:
    """Breath takes the place of the voice, under the same formants."""
    size = 512
    hz, _, spectra = signal.stft(speaker.excerpt(random, frames)[0], RATE_HZ, nperseg=size)
    power = ndimage.gaussian_filter1d(np.square(np.abs(spectra)), random.uniform(1.2, 2), 0)
    power *= (1 / (1 + (random.uniform(500, 1400) / (hz + 1)) ** random.uniform(2.5, 4)))[:, None]
    breath = signal.stft(random.standard_normal(frames, np.float32), nperseg=size)[2]
    samples = signal.istft(breath * np.sqrt(power))[1][:frames]
    return _compressed(samples, random.uniform(0, 0.5))


def on_radio(random: Random, speaker: Sound, frames: int) -> Array:
    """A narrow band, a small loudspeaker's resonance, and distortion: radios, telephones and public
    address."""
    band = [random.uniform(250, 700), random.uniform(2400, 4500)]
    samples = shouting(random, speaker, frames) if chance(random, 0.15) else speaker.excerpt(
        random, frames)[0]
    samples = _filtered(samples, one_of(random, [1, 2, 4]), "band", band)
    samples += random.uniform(0, 3) * signal.lfilter(
        *signal.iirpeak(log_uniform(random, 900, 2800), 3, RATE_HZ), samples)
    samples = _overdriven(_compressed(samples, random.uniform(0, 0.8)), log_uniform(random, 0.2, 4))
    return _filtered(samples, one_of(random, [1, 2, 4]), "band", band)

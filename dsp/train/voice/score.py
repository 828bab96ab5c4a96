"""Scores voice models, as the plugin runs them, on the voices and music of one split."""

import argparse
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import fft, signal  # type: ignore[import]

from data.catalogue import Kind
from data.draws import Random
from data.ffmpeg import ffmpeg
from data.loader import RATE_HZ, Sound, load
from data.mixer import power, unit
from data.splits import SPLITS
from gguf_file import Array
from voice import delivery
from voice.examples import Framing, Part, Scene
from voice.sources import CRIES, SLOW

FRAMING = Framing(RATE_HZ, 4096, 700)
WINDOW = signal.get_window("hann", FRAMING.fft_size).astype(np.float32)
# These act their lines, with shouts and grunts between.
ACTORS = "speech/voice-en-sdap", "speech/voice-en-merry", *CRIES
# Not the recipe that the mask learned from: a squeezed and clipped voice through a telephone codec.
RADIO = ("highpass=400,highpass=400,acompressor=threshold=0.02:ratio=8:makeup=16,"
         "asoftclip=hard:threshold=0.3")


def _spectra(row: Array) -> Array:
    frames = np.lib.stride_tricks.sliding_window_view(row, FRAMING.fft_size)[::FRAMING.hop]
    return np.asarray(fft.rfft(frames[:FRAMING.steps] * WINDOW))


def _samples(spectra: Array) -> Array:
    """Without the ends, where fewer windows overlap."""
    quarters = (fft.irfft(spectra) * (WINDOW / 1.5)).reshape(len(spectra), 4, -1)
    return np.ravel(sum(quarters[3 - i:len(spectra) - i, i] for i in range(4)))


def _found(model: Path, rows: Array) -> Iterator[Array]:
    """The speech in the mid, and then the singing."""
    flat = np.ones((len(rows), len(FRAMING.bin_hz)))
    spectra = _spectra(rows.mean(0))
    for shares in Scene(FRAMING, Part(rows, flat)).answers(model):
        yield _samples(spectra * shares[:, :spectra.shape[1]])


def _on_radio(row: Array) -> Array:
    raw = f"-f f32le -ar {RATE_HZ} -ac 1"
    sent = ffmpeg(f"{raw} -i - -af {RADIO} -ar 8000 -c:a libgsm -f gsm -".split(), row.tobytes())
    return np.resize(np.frombuffer(ffmpeg(f"-f gsm -i - {raw} -".split(), sent), "<f4"), len(row))


def _whole(random: Random, speaker: Sound, frames: int) -> Array:
    return np.asarray(speaker.excerpt(random, frames)[0])


def _mixes(speakers: list[Sound], beds: list[Sound], count: int, over_db: float, channels: int,
           deliver: Callable[[Random, Sound, int], Array]) -> Iterator[tuple[Array, Array]]:
    """Each voice, and the mix that has it in the middle. Speakers and beds take turns."""
    random = np.random.default_rng(1)
    for i, bed in enumerate(np.resize(random.permutation(len(beds)), count)):
        voice = deliver(random, speakers[i % len(speakers)], 16 * RATE_HZ)
        voice = unit(voice[:FRAMING.frames].astype(np.float32))
        rows = beds[bed].excerpt(random, FRAMING.frames)
        rows = unit(rows if channels == 2 else rows.mean(0, keepdims=True))
        yield voice, voice + rows * (channels ** 0.5 * 10 ** (-over_db / 20))


def _sdr_db(models: list[Path], voice: Array, mix: Array) -> list[float]:
    clean = _samples(_spectra(voice))
    return [10 * np.log10(power(clean) / power(next(_found(model, mix)) - clean))
            for model in models]


def _taken(model: Path, sounds: list[Sound], channels: int) -> Array:
    """The mean part of each sound's power that is taken for speech, and for singing."""
    parts = []
    for sound in sounds:
        found, whole = np.zeros(2), 0.0
        for start in range(0, len(sound.samples) - FRAMING.frames, FRAMING.frames):
            rows = sound.samples[start:start + FRAMING.frames].T.astype(np.float32)
            rows = rows if channels == 2 else rows.mean(0, keepdims=True)
            found += [power(row) for row in _found(model, rows)]
            whole += power(rows[:, FRAMING.fft_size:-FRAMING.fft_size]) / channels
        parts.append(found / whole)
    return np.asarray(np.mean(parts, 0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("models", type=Path, nargs="+")
    parser.add_argument("--split", choices=SPLITS, default="validation")
    parser.add_argument("--mixes", type=int, default=120, help="of 15 s, for each row")
    options = parser.parse_args()
    kinds: list[Kind] = ["music", "songs", "effects", "speech"]
    music, songs, effects, speakers = (load(options.corpus, kind, options.split, required=True)
                                       for kind in kinds)
    talkers = [each for each in speakers if not each.name.startswith(SLOW + ACTORS)]
    actors = [each for each in speakers if each.name.startswith(ACTORS)]

    def row(name: str, cells: list[str]) -> None:
        print(f"| {name} | {' | '.join(cells)} |", flush=True)

    def sdr(name: str, voices: list[Sound], beds: list[Sound], over_db: float = 0,
            channels: int = 1, deliver: Callable[[Random, Sound, int], Array] = _whole) -> None:
        scores = [_sdr_db(options.models, *mix)
                  for mix in _mixes(voices, beds, options.mixes, over_db, channels, deliver)]
        row(name, [f"{score:.1f}" for score in np.mean(scores, 0)])

    print(f"{len(talkers)} talkers, {len(actors)} actors, {len(music)} tracks, {len(songs)} songs")
    row("SDR (dB)", [model.name for model in options.models])
    sdr("speech over music", talkers, music)
    sdr("the same, with the music 8 dB down", talkers, music, 8)
    sdr("speech over stereo music", talkers, music, channels=2)
    sdr("speech over songs", talkers, songs)
    sdr("speech over effects", talkers, effects)
    if actors:
        sdr("shouts and acted lines", actors, music)
    sdr("whispers", talkers, music, deliver=delivery.whispering)
    sdr("radio voices", talkers, music, deliver=lambda *args: _on_radio(_whole(*args)))
    for name, sounds in ("songs", songs), ("music", music[::len(music) // 20 + 1]):
        for channels, layout in (2, "stereo"), (1, "mono"):
            row(f"{name} in {layout}, taken for speech (for singing)",
                ["{:.3f} ({:.3f})".format(*_taken(model, sounds, channels))
                 for model in options.models])

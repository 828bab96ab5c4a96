"""Takes signals through FFmpeg's lossy codecs, as most of what people play has been."""

import tempfile
from dataclasses import dataclass

import numpy as np

from data.draws import Random, by_share, one_of
from data.ffmpeg import ffmpeg
from data.loader import RATE_HZ
from gguf_file import Array

GAP_FRAMES = 4096
PEAK = 0.5


@dataclass(frozen=True)
class Codec:
    options: tuple[str, ...]
    container: str
    kilobits: tuple[int, ...]
    delay_frames: int  # that the container does not take out


CODECS = {
    Codec(("-c:a", "libmp3lame", "-compression_level", "7", "-write_xing", "0"), "mp3",
          (96, 128, 128, 192), 1105): 0.3,
    Codec(("-c:a", "aac", "-aac_coder", "fast"), "adts", (96, 128, 192), 1024): 0.25,
    Codec(("-c:a", "ac3"), "ac3", (128, 192, 224), 256): 0.25,
    Codec(("-c:a", "libopus", "-compression_level", "3"), "ogg", (64, 96, 128), 0): 0.2,
}


def coded(random: Random, signals: list[Array], codec: Codec | None = None) -> list[Array]:
    """Signals of one shape, in step and at their levels. All go through one run of one codec, since
    starting FFmpeg costs more than coding a scene does."""
    codec = codec or by_share(random, CODECS)
    channels, frames = signals[0].shape
    gains = [PEAK / max(float(np.abs(rows).max()), 1e-9) for rows in signals]
    joined = np.zeros((len(signals), frames + GAP_FRAMES, channels), "<f4")
    for part, rows, gain in zip(joined, signals, gains):
        part[:frames] = gain * rows.T

    raw = ["-f", "f32le", "-ar", str(RATE_HZ), "-ac", str(channels)]
    with tempfile.TemporaryDirectory() as scratch:
        ffmpeg([*raw, "-i", "-", *codec.options, "-b:a", f"{one_of(random, codec.kilobits)}k",
                "-f", codec.container, f"{scratch}/coded"], joined.tobytes())
        heard = np.frombuffer(ffmpeg(["-i", f"{scratch}/coded", *raw, "-"]), "<f4")
    heard = heard.reshape(-1, channels)[codec.delay_frames:]
    return [np.ascontiguousarray(heard[i * (frames + GAP_FRAMES):][:frames].T) / np.float32(gain)
            for i, gain in enumerate(gains)]

"""Scenes as the network sees them, by way of examples.c and the plugin's own features."""

import ctypes
import functools
import os
from ctypes import c_bool, c_char_p, c_double, c_size_t, c_uint, c_void_p
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gguf_file import Array, FileError

# As in dsp/voice/cells.h and features.h.
BANDS, BAND_CELLS, HALO_CELLS, FEATURES = 16, 16, 2, 8
CELLS = BANDS * BAND_CELLS
PATCH_SIZE = FEATURES * (BAND_CELLS + 2 * HALO_CELLS)
TRUTHS = 3


class _Scene(ctypes.Structure):
    _fields_ = [("rate_hz", c_uint), ("channels", c_uint),
                ("fft_size", c_size_t), ("hop", c_size_t), ("steps", c_size_t),
                ("voice", c_void_p), ("rest", c_void_p * 2),
                ("voice_gains", c_void_p * 2), ("rest_gains", c_void_p)]


@functools.cache
def _library() -> ctypes.CDLL:
    path = os.environ.get("SOUNDSTAGE_VOICE_EXAMPLES")
    if path is None:
        raise FileError("SOUNDSTAGE_VOICE_EXAMPLES is not set; build, and run under meson devenv")
    library = ctypes.CDLL(path)
    library.stage_voice_step_frames.argtypes = [c_uint, c_size_t]
    library.stage_voice_step_frames.restype = c_size_t
    library.stage_voice_resample.argtypes = [
        c_void_p, c_size_t, c_void_p, c_size_t, c_size_t, c_double, c_double]
    library.stage_voice_example.argtypes = [c_void_p] * 3
    library.stage_voice_answers.argtypes = [c_void_p, c_char_p, c_void_p]
    library.stage_voice_answers.restype = c_bool
    return library


@dataclass(frozen=True)
class Framing:
    """A host's transform, and how many steps of the network a scene lasts."""

    rate_hz: int
    fft_size: int
    steps: int

    @property
    def hop(self) -> int:
        return self.fft_size // 4

    @property
    def frames(self) -> int:
        step_frames: int = _library().stage_voice_step_frames(self.rate_hz, self.hop)
        return (self.steps + 1) * step_frames + self.fft_size

    @property
    def bin_hz(self) -> Array:
        """Of the padded bins."""
        return np.arange(self.fft_size // 2 + 16) * (self.rate_hz / self.fft_size)


@dataclass
class Scene:
    """Signals are float32, a row for each channel. Gains have a value for each padded bin."""

    framing: Framing
    voice: Array | None
    voice_gains: Array
    rest: Array
    rest_gains: Array

    def _packed(self) -> _Scene:
        def address(values: Array, length: int) -> int:
            assert values.dtype == np.float32 and values.flags.c_contiguous
            assert values.shape == (length,)
            return int(values.ctypes.data)

        framing, bins = self.framing, len(self.framing.bin_hz)
        return _Scene(
            framing.rate_hz, len(self.rest), framing.fft_size, framing.hop, framing.steps,
            None if self.voice is None else address(self.voice, framing.frames),
            (c_void_p * 2)(*(address(row, framing.frames) for row in self.rest)),
            (c_void_p * 2)(*(address(row, bins) for row in self.voice_gains)),
            address(self.rest_gains, bins))

    def answers(self, model: Path) -> Array:
        """The plugin's mask: steps by padded bins."""
        shares = np.empty((self.framing.steps, len(self.framing.bin_hz)), np.float32)
        if not _library().stage_voice_answers(
                ctypes.byref(self._packed()), bytes(model), shares.ctypes.data):
            raise FileError(f"{model}: the plugin refuses this model")
        return shares


def example(scene: Scene) -> tuple[Array, Array]:
    """Each step's patches and truths (examples.c)."""
    patches = np.empty((scene.framing.steps, BANDS, PATCH_SIZE), np.float32)
    truths = np.empty((scene.framing.steps, TRUTHS, CELLS), np.float32)
    _library().stage_voice_example(
        ctypes.byref(scene._packed()), patches.ctypes.data, truths.ctypes.data)
    return patches, truths


def resampled(samples: Array, start: float, speed: float, frames: int) -> Array:
    """From int16 frames by channels to a row of floats for each channel."""
    length, channels = samples.shape
    assert samples.dtype == np.int16 and samples.flags.c_contiguous and length > 1
    rows = np.empty((channels, frames), np.float32)
    for c, row in enumerate(rows):
        _library().stage_voice_resample(
            row.ctypes.data, frames, samples[:, c:].ctypes.data, length, channels, start, speed)
    return rows

"""Scenes as the network sees them, by way of examples.c and the plugin's own features."""

import ctypes
import functools
import os
from ctypes import c_bool, c_char_p, c_double, c_size_t, c_uint, c_void_p
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np

from gguf_file import Array, FileError

# As in dsp/voice/cells.h and features.h.
BANDS, BAND_CELLS, HALO_CELLS, FEATURES = 16, 16, 2, 12
CELLS, PATCH_CELLS = BANDS * BAND_CELLS, BAND_CELLS + 2 * HALO_CELLS
# As in examples.c and cpu/unit-kernels.h.
TRUTHS = 5
FEATURE_STEPS, LOUDNESS_STEPS, SHARE_STEPS = 31, 32767, 4096


class _Part(ctypes.Structure):
    _fields_ = [("rows", c_void_p * 2), ("gains", c_void_p * 2)]


class _Scene(ctypes.Structure):
    _fields_ = [("rate_hz", c_uint), ("channels", c_uint),
                ("fft_size", c_size_t), ("hop", c_size_t), ("steps", c_size_t),
                ("rest", _Part), ("speech", _Part), ("singing", _Part)]


@functools.cache
def library() -> ctypes.CDLL:
    path = os.environ.get("SOUNDSTAGE_VOICE_EXAMPLES")
    if path is None:
        raise FileError("SOUNDSTAGE_VOICE_EXAMPLES is not set; build, and run under meson devenv")
    library = ctypes.CDLL(path)
    library.stage_voice_step_frames.argtypes = [c_uint, c_size_t]
    library.stage_voice_step_frames.restype = c_size_t
    library.stage_voice_resample.argtypes = [
        c_void_p, c_size_t, c_void_p, c_size_t, c_size_t, c_double, c_double]
    library.stage_voice_example.argtypes = [c_void_p] * 3
    library.stage_voice_answers.argtypes = [c_void_p, c_char_p, c_void_p, c_void_p]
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
        step_frames: int = library().stage_voice_step_frames(self.rate_hz, self.hop)
        return (self.steps + 1) * step_frames + self.fft_size

    @property
    def bin_hz(self) -> Array:
        """Of the padded bins."""
        return np.arange(self.fft_size // 2 + 16) * (self.rate_hz / self.fft_size)


@dataclass
class Part:
    """One row of samples or one for each channel, and each channel's gain for each padded bin."""

    rows: Array
    gains: Array


@dataclass
class Scene:
    framing: Framing
    rest: Part
    speech: Part | None = None
    singing: Part | None = None
    knows_singing: bool = True  # a finished song, for one, has its singer in `rest`

    def _packed(self) -> _Scene:
        def addresses(rows: Array, length: int) -> "ctypes.Array[c_void_p]":
            assert rows.shape[1:] == (length,)
            return (c_void_p * 2)(*(row.ctypes.data for row in rows))

        def packed(part: Part | None) -> _Part:
            if part is None:
                return _Part()
            part.rows = np.ascontiguousarray(part.rows, np.float32)
            part.gains = np.ascontiguousarray(part.gains, np.float32)
            return _Part(addresses(part.rows, framing.frames),
                         addresses(part.gains, len(framing.bin_hz)))

        framing = self.framing
        return _Scene(framing.rate_hz, len(self.rest.rows), framing.fft_size, framing.hop,
                      framing.steps, *map(packed, (self.rest, self.speech, self.singing)))

    def answers(self, model: Path) -> tuple[Array, Array]:
        """The plugin's shares of speech and of singing: steps by padded bins."""
        shares = np.empty((2, self.framing.steps, len(self.framing.bin_hz)), np.float32)
        if not library().stage_voice_answers(ctypes.byref(self._packed()), bytes(model),
                                             shares[0].ctypes.data, shares[1].ctypes.data):
            raise FileError(f"{model}: the plugin refuses this model")
        return shares[0], shares[1]


class Example(NamedTuple):
    """In integers, so that thousands can be kept. Pairs are of speech and of either voice."""

    patches: Array  # steps by bands by features by PATCH_CELLS
    loudness: Array  # steps by cells: the cube root of each one's part of the scene's power
    best_shares: Array  # steps by a pair by cells
    least_errors: Array  # a pair: what those shares leave, against the scene's power
    knows_singing: bool


def example(scene: Scene) -> Example:
    patches = np.zeros((scene.framing.steps, BANDS, FEATURES, PATCH_CELLS), np.int8)
    truths = np.empty((scene.framing.steps, TRUTHS, CELLS), np.float32)
    library().stage_voice_example(
        ctypes.byref(scene._packed()), patches.ctypes.data, truths.ctypes.data)
    truths /= truths[:, 0].sum() + 1e-20
    mix, shared, own = truths[:, :1] + np.float32(1e-16), truths[:, 1::2], truths[:, 2::2]
    best = shared / mix
    return Example(patches, np.rint(LOUDNESS_STEPS * np.cbrt(mix[:, 0])).astype(np.int16),
                   np.rint(SHARE_STEPS * best.clip(-7, 7)).astype(np.int16),
                   (own - best * shared).sum((0, 2)).clip(0), scene.knows_singing)


def resampled(samples: Array, start: float, speed: float, frames: int) -> Array:
    """From int16 frames by channels to a row of floats for each channel."""
    length, channels = samples.shape
    assert samples.dtype == np.int16 and samples.flags.c_contiguous and length > 1
    rows = np.empty((channels, frames), np.float32)
    for c, row in enumerate(rows):
        library().stage_voice_resample(
            row.ctypes.data, frames, samples[:, c:].ctypes.data, length, channels, start, speed)
    return rows

"""The plugin's own bands, features and matrices, through the library that bridge.c builds."""

import ctypes
import os
from ctypes import c_bool, c_float, c_size_t, c_uint, c_void_p
from pathlib import Path

import numpy as np

from gguf_file import Array, FileError

BANDS = 160
FEATURES = 46
STEMS = 7
HOPS_PER_WINDOW = 4
# The parts of a covariance.
LEFT, RIGHT, REAL, IMAGINARY = range(4)


def _pointer(array: Array) -> c_void_p:
    assert array.dtype == np.float32 and array.flags.c_contiguous
    return c_void_p(array.ctypes.data)


class Analyser:
    """For one rate and window size. Its arrays are windows by planes by bands."""

    def __init__(self, library: Path, rate_hz: int, size: int) -> None:
        if not library.is_file():
            raise FileError(f"{library}: missing; build the target steering-bridge")
        self.size, self.hop = size, size // HOPS_PER_WINDOW
        self.hop_s = self.hop / rate_hz
        self._code = ctypes.CDLL(str(library.resolve()))
        self._code.stage_bridge_new.restype = c_void_p
        self._code.stage_bridge_matrices.restype = c_bool
        self._code.stage_bridge_listen.restype = c_bool
        self._code.stage_bridge_beliefs.restype = c_bool
        self._state = c_void_p(self._code.stage_bridge_new(
            c_uint(rate_hz), c_size_t(size), c_size_t(self.hop)))
        erbs = np.zeros(BANDS, np.float32)
        self.erbs = erbs[:self._code.stage_bridge_bands(self._state, _pointer(erbs))]

    def covariances(self, left: Array, right: Array, stride: int) -> Array:
        left, right = (np.ascontiguousarray(signal, np.float32) for signal in (left, right))
        out = np.empty(((min(len(left), len(right)) - self.size) // stride + 1, 4, BANDS), "f4")
        self._code.stage_bridge_covariances(self._state, _pointer(left), _pointer(right),
                                            c_size_t(stride), c_size_t(len(out)), _pointer(out))
        return out

    def listen(self, left: Array, right: Array) -> tuple[Array, Array]:
        """The covariances of every hop, and the share of each band that is taken for speech."""
        left, right = (np.ascontiguousarray(signal, np.float32) for signal in (left, right))
        windows = (min(len(left), len(right)) - self.size) // self.hop + 1
        out, speech = np.empty((windows, 4, BANDS), "f4"), np.empty((windows, BANDS), "f4")
        if not self._code.stage_bridge_listen(self._state, _pointer(left), _pointer(right),
                                              c_size_t(windows), _pointer(out), _pointer(speech)):
            raise FileError("voice.gguf: the C code cannot load the shipped model")
        return out, speech

    def describe(self, covariances: Array, stride: int, out: Array) -> None:
        """Writes the first FEATURES columns of `out`: every `stride`th window by bands."""
        assert out.shape[:2] == (-(-len(covariances) // stride), BANDS) and out.shape[2] >= FEATURES
        self._code.stage_bridge_features(
            self._state, _pointer(covariances), c_size_t(len(covariances)), c_size_t(stride),
            c_size_t(out.shape[2]), _pointer(out))

    def matrices(self, model: Path, center: float, ambience_gain: float, decoding: float,
                 covariances: Array, speech: Array | None) -> Array:
        """Windows by stems by inputs by bands."""
        out = np.empty((len(covariances), STEMS, 2, BANDS), "f4")
        if not self._code.stage_bridge_matrices(
                self._state, os.fsencode(model), c_float(center), c_float(ambience_gain),
                c_float(decoding), _pointer(covariances),
                None if speech is None else _pointer(speech), c_size_t(len(out)), _pointer(out)):
            raise FileError(f"{model}: the C code cannot load it")
        return out

    def beliefs(self, model: Path, covariances: Array) -> Array:
        """The matrix detector's, after each window."""
        out = np.empty(len(covariances), "f4")
        if not self._code.stage_bridge_beliefs(
                self._state, os.fsencode(model), _pointer(covariances), c_size_t(len(out)),
                _pointer(out)):
            raise FileError(f"{model}: the C code cannot load it")
        return out

"""The plugin's own bands, features and matrices, through the library that bridge.c builds."""

import ctypes
import os
from pathlib import Path

import numpy as np

from gguf_file import Array, FileError

BANDS = 160
FEATURES = 32
STEMS = 7
HOPS_PER_WINDOW = 4
# The parts of a covariance.
LEFT, RIGHT, REAL, IMAGINARY = range(4)


def _pointer(array: Array) -> ctypes.c_void_p:
    assert array.dtype == np.float32 and array.flags.c_contiguous
    return ctypes.c_void_p(array.ctypes.data)


class Analyser:
    """For one rate and window size. Its arrays are windows by planes by bands."""

    def __init__(self, library: Path, rate_hz: int, size: int) -> None:
        if not library.is_file():
            raise FileError(f"{library}: missing; build the target steering-bridge")
        self.size, self.hop = size, size // HOPS_PER_WINDOW
        self.hop_s = self.hop / rate_hz
        self._code = ctypes.CDLL(str(library.resolve()))
        self._code.stage_bridge_new.restype = ctypes.c_void_p
        self._code.stage_bridge_matrices.restype = ctypes.c_bool
        self._state = ctypes.c_void_p(self._code.stage_bridge_new(
            ctypes.c_double(rate_hz), ctypes.c_size_t(size), ctypes.c_size_t(self.hop)))
        erbs = np.zeros(BANDS, np.float32)
        self.erbs = erbs[:self._code.stage_bridge_bands(self._state, _pointer(erbs))]

    def covariances(self, left: Array, right: Array) -> Array:
        left, right = (np.ascontiguousarray(signal, np.float32) for signal in (left, right))
        windows = (min(len(left), len(right)) - self.size) // self.hop + 1
        out = np.empty((windows, 4, BANDS), np.float32)
        self._code.stage_bridge_covariances(
            self._state, _pointer(left), _pointer(right), ctypes.c_size_t(windows), _pointer(out))
        return out

    def features(self, covariances: Array) -> Array:
        out = np.empty((len(covariances), FEATURES, BANDS), np.float32)
        self._code.stage_bridge_features(
            self._state, _pointer(covariances), ctypes.c_size_t(len(out)), _pointer(out))
        return out

    def matrices(self, model: Path, ambience_gain: float, encoded: bool,
                 covariances: Array) -> Array:
        """Windows by stems by inputs by bands, at center=1."""
        out = np.empty((len(covariances), STEMS, 2, BANDS), np.float32)
        if not self._code.stage_bridge_matrices(
                self._state, os.fsencode(model), ctypes.c_float(ambience_gain),
                ctypes.c_bool(encoded), _pointer(covariances), ctypes.c_size_t(len(out)),
                _pointer(out)):
            raise FileError(f"{model}: the C code cannot load it")
        return out

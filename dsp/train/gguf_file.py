"""Reads and writes Soundstage's GGUF files (docs/formats.md)."""

import mmap
import os
import struct
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import numpy.typing as npt

Array = npt.NDArray[Any]
Value = int | float | str

MAGIC = b"GGUF"
GGUF_VERSION = 3
ALIGNMENT = 64
UINT32, FLOAT32, STRING = 4, 6, 8
BLOCK_LENGTH = 32
Q8_BLOCK = np.dtype([("scale", "<f2"), ("steps", "i1", BLOCK_LENGTH)])
TENSOR_TYPES: dict[int, np.dtype[Any]] = {
    0: np.dtype("<f4"), 1: np.dtype("<f2"), 8: Q8_BLOCK,
    24: np.dtype("i1"), 25: np.dtype("<i2"), 26: np.dtype("<i4"),
}
WEIGHT_TYPES = ("f32", "f16", "q8_0")
INTEGER_LENGTH = 32000  # of each column of "i16" weights (dsp/nn/integer-kernels.h)


class FileError(Exception):
    """A file cannot be used. The message names it and the cause."""


@dataclass
class Gguf:
    """A file's contents. Tensors are rows by columns; Q8_0 ones are rows of Q8_BLOCK."""

    kind: str
    version: int
    values: dict[str, Value] = field(default_factory=dict)
    tensors: dict[str, Array] = field(default_factory=dict)

    def add_dense(self, name: str, weight: Array, bias: Array, weight_type: str) -> None:
        """Adds a layer for dsp/nn/dense.h. `weight` is outputs by inputs, as in PyTorch."""
        padding = -len(bias) % BLOCK_LENGTH
        matrix = np.pad(weight.T, ((0, 0), (0, padding)))
        if weight_type in ("i16", "i8"):
            scale = (np.abs(matrix).max(0, keepdims=True) / 127 if weight_type == "i8" else
                     np.sqrt(np.square(matrix).sum(0, keepdims=True)) / INTEGER_LENGTH)
            pairs = np.rint(matrix / np.maximum(scale, 1e-30)).reshape(len(matrix) // 2, 2, -1)
            self.tensors[f"{name}.weight"] = pairs.swapaxes(1, 2).reshape(len(pairs), -1).astype(
                "i1" if weight_type == "i8" else "<i2")
            self.tensors[f"{name}.scale"] = pack(scale, "f32")
        else:
            self.tensors[f"{name}.weight"] = pack(matrix, weight_type)
        self.tensors[f"{name}.bias"] = pack(np.pad(bias, (0, padding))[None], "f32")

    def dense(self, name: str, outputs: int) -> tuple[Array, Array]:
        """The weight and bias that add_dense() stored, as the C code sees them."""
        matrix = unpack(self.tensors[f"{name}.weight"])
        if f"{name}.scale" in self.tensors:
            pairs = matrix.reshape(len(matrix), -1, 2).swapaxes(1, 2)
            matrix = pairs.reshape(2 * len(matrix), -1) * self.tensors[f"{name}.scale"]
        return matrix[:, :outputs].T.copy(), unpack(self.tensors[f"{name}.bias"])[0, :outputs]


def pack(matrix: Array, weight_type: str) -> Array:
    if weight_type != "q8_0":
        return matrix.astype({"f32": "<f4", "f16": "<f2"}[weight_type])
    groups = matrix.reshape(len(matrix), -1, BLOCK_LENGTH)
    blocks = np.zeros(groups.shape[:2], Q8_BLOCK)
    blocks["scale"] = np.abs(groups).max(axis=2) / 127
    scales = np.maximum(blocks["scale"].astype(np.float32), 1e-30)
    blocks["steps"] = np.clip(np.rint(groups / scales[..., None]), -127, 127)
    return blocks


def unpack(tensor: Array) -> Array:
    if tensor.dtype == Q8_BLOCK:
        scales = tensor["scale"].astype(np.float32)[..., None]
        tensor = (tensor["steps"] * scales).reshape(len(tensor), -1)
    return tensor.astype(np.float32)


def _string(text: str) -> bytes:
    return struct.pack("<Q", len(text.encode())) + text.encode()


def _value(value: Value) -> bytes:
    if isinstance(value, str):
        return struct.pack("<I", STRING) + _string(value)
    if isinstance(value, float):
        return struct.pack("<If", FLOAT32, value)
    return struct.pack("<II", UINT32, value)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % ALIGNMENT)


def write_whole(path: Path, data: bytes) -> None:
    """The file appears whole or not at all, and whoever has the old one open keeps it."""
    partial = path.with_name(f".{path.name}.{os.getpid()}")
    try:
        with partial.open("wb") as stream:
            stream.write(data)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write(path: Path, contents: Gguf) -> None:
    values: dict[str, Value] = {
        **contents.values,
        "general.architecture": "soundstage", "general.alignment": ALIGNMENT,
        "general.quantization_version": 2,
        "soundstage.kind": contents.kind, "soundstage.version": contents.version}
    header = MAGIC + struct.pack("<IQQ", GGUF_VERSION, len(contents.tensors), len(values))
    header += b"".join(_string(key) + _value(value) for key, value in values.items())
    codes = {dtype: code for code, dtype in TENSOR_TYPES.items()}
    data = bytearray()
    for name, tensor in contents.tensors.items():
        rows, columns = np.atleast_2d(tensor).shape
        columns *= BLOCK_LENGTH if tensor.dtype == Q8_BLOCK else 1
        header += _string(name) + struct.pack(
            "<IQQIQ", 2, columns, rows, codes[tensor.dtype], len(data))
        data += _padded(tensor.tobytes())
    write_whole(path, _padded(header) + data)


class _Cursor:
    def __init__(self, data: mmap.mmap) -> None:
        self.data = data
        self.position = 0

    def take(self, layout: str) -> tuple[Any, ...]:
        fields = struct.unpack_from("<" + layout, self.data, self.position)
        self.position += struct.calcsize("<" + layout)
        return fields

    def string(self) -> str:
        return str(self.take(f"{self.take('Q')[0]}s")[0], "utf-8")

    def value(self) -> Value:
        code = self.take("I")[0]
        return self.string() if code == STRING else self.take({UINT32: "I", FLOAT32: "f"}[code])[0]


def _parse(data: mmap.mmap) -> Gguf:
    cursor = _Cursor(data)
    magic, version, tensor_count, key_count = cursor.take("4sIQQ")
    if (magic, version) != (MAGIC, GGUF_VERSION):
        raise ValueError("not GGUF version 3")
    values = {cursor.string(): cursor.value() for _ in range(key_count)}
    layouts = {cursor.string(): cursor.take("IQQIQ") for _ in range(tensor_count)}
    start = cursor.position + -cursor.position % int(values["general.alignment"])
    contents = Gguf(str(values["soundstage.kind"]), int(values["soundstage.version"]), values)
    for name, (_, columns, rows, code, offset) in layouts.items():
        dtype = TENSOR_TYPES[code]
        count = rows * columns // (BLOCK_LENGTH if dtype == Q8_BLOCK else 1)
        contents.tensors[name] = np.frombuffer(data, dtype, count, start + offset).reshape(rows, -1)
    return contents


def read(path: Path, kind: str | None, newest_version: int) -> Gguf:
    """Maps a file that Soundstage wrote. A `kind` of None takes any."""
    try:
        with path.open("rb") as stream:
            contents = _parse(mmap.mmap(stream.fileno(), 0, access=mmap.ACCESS_READ))
    except (ValueError, KeyError, OverflowError, struct.error) as error:
        raise FileError(f"{path}: cut short, damaged or not one of Soundstage's files") from error
    if kind not in (None, contents.kind):
        raise FileError(f"{path}: the file is of kind '{contents.kind}', but '{kind}' is needed")
    if contents.version > newest_version:
        raise FileError(f"{path}: format version {contents.version} is too new")
    return contents

"""The bank's scenes as the networks and the losses take them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from data.draws import Random, chance
from gguf_file import Array
from steering.bank import LEAD, SPEECH, STEPS
from steering.bridge import BANDS, HOPS_PER_WINDOW, IMAGINARY, LEFT, REAL, RIGHT, Analyser
from steering.scenes import KINDS, album

TILES = 42
MIRRORED_TRUTH = [1, 0, 2, 4, 3, LEAD, SPEECH]


@dataclass
class Batch:
    features: Tensor  # scenes by steps by bands by features
    covariances: Tensor  # parts by scenes by steps by bands
    truth: Tensor  # planes by scenes by steps by bands
    tiling: Tensor  # scenes by bands by tiles of one ERB
    step_s: Tensor
    encoded: Tensor
    steady: Tensor
    discrete: Tensor
    released: Tensor
    album: Tensor


def _tiling(analyser: Analyser) -> Array:
    tiling = np.zeros((BANDS, TILES), "f4")
    tiles = np.minimum(analyser.erbs + 0.6, TILES - 1).astype(int)
    tiling[np.arange(len(tiles)), tiles] = 1
    return tiling


def batch_of(random: Random, records: list[Array], analysers: list[Analyser],
             columns: int, steps: int = STEPS) -> Batch:
    """So many steps of each scene, from anywhere in it. Half are mirrored. The columns after the
    features are the caller's to fill."""
    features = np.empty((len(records), steps, BANDS, columns), "f4")
    covariances, truths = [], []
    for record, planes in zip(records, features):
        first = int(random.integers(STEPS - steps + 1))
        seen = record["covariances"][first * HOPS_PER_WINDOW:][:steps * HOPS_PER_WINDOW]
        truth = record["truth"][first:first + steps]
        if chance(random, 0.5):
            seen = np.stack([seen[:, RIGHT], seen[:, LEFT], seen[:, REAL], -seen[:, IMAGINARY]], 1)
            truth = truth[:, MIRRORED_TRUTH]
        analysers[record["format"]].describe(np.ascontiguousarray(seen), HOPS_PER_WINDOW, planes)
        covariances.append(seen[::HOPS_PER_WINDOW, :IMAGINARY].swapaxes(0, 1))
        truths.append(truth.swapaxes(0, 1))

    def flags(name: str) -> Tensor:
        return torch.tensor([bool(record[name]) for record in records])

    used = [analysers[record["format"]] for record in records]
    return Batch(
        torch.from_numpy(features), torch.from_numpy(np.stack(covariances, 1)),
        torch.from_numpy(np.stack(truths, 1)), torch.from_numpy(np.stack([*map(_tiling, used)])),
        torch.tensor([analyser.hop_s * HOPS_PER_WINDOW for analyser in used]),
        flags("encoded"), flags("steady"), flags("discrete"), flags("released"),
        torch.tensor([list(KINDS)[record["kind"]] is album for record in records]))


def fixed_batches(records: list[Array], size: int, analysers: list[Analyser],
                  columns: int) -> Iterator[tuple[int, Batch]]:
    """For validation: all records, the same way each time, and how many each batch has."""
    for first in range(0, len(records), size):
        some = records[first:first + size]
        yield len(some), batch_of(np.random.default_rng(first), some, analysers, columns)

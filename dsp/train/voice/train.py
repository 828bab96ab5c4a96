"""Trains the speech mask on scenes drawn afresh from a corpus folder (docs/voice.md)."""

import argparse
import math
from collections import deque
from pathlib import Path

import numpy as np
import torch
from torch import Tensor
from torch.nn.functional import binary_cross_entropy_with_logits

import gguf_file
import loop
from muon import Muon
from voice.examples import example
from voice.network import Network
from voice.scenes import Stage

# An error this far under the mix is as good as none.
GOOD_ENOUGH = 0.01
# A cell counts as loudness does, by this power of its power, so that sibilants are not lost.
LOUDNESS_EXPONENT = 0.3
LOUDNESS_WEIGHT = 2.5
# The mask of least error hedges. A firmer one lifts a voice further over music, for a tenth of a
# decibel more error.
LOGIT_GAIN, LOGIT_OFFSET = 1.6, 0.5
VALIDATION_BATCHES = 10
# A scene costs more to make than to learn from, so most of a batch comes from the last ones made.
# A resumed run starts without them, and so does not end exactly as an unbroken one.
FRESH_SHARE, KEPT_SCENES = 0.375, 600

Example = tuple[Tensor, Tensor]


def draw_examples(stage: Stage, random: np.random.Generator, count: int,
                  options: argparse.Namespace) -> list[Example]:
    patches_type = number_type(options)
    drawn = (example(stage.draw(random, options.scene_steps)) for _ in range(count))
    return [(torch.from_numpy(patches).to(options.device, patches_type),
             torch.from_numpy(truths).to(options.device)) for patches, truths in drawn]


def number_type(options: argparse.Namespace) -> torch.dtype:
    probe = torch.ones(1, 1, device=options.device)
    with loop.mixed_precision(probe.device):
        return (probe @ probe).dtype


def loss(logits: Tensor, truths: Tensor) -> Tensor:
    """The logarithm of each scene's squared error, and the cross-entropy with the best mask."""
    mix, shared, voice = (truths / (truths[:, :, 0].sum((0, 2))[:, None, None] + 1e-20)).unbind(2)
    shares = logits.sigmoid()
    error = (shares * (shares * mix - 2 * shared)).sum((0, 2)) + voice.sum((0, 2))
    loudness = ((mix + 1e-20).log() * LOUDNESS_EXPONENT).exp()
    entropy = binary_cross_entropy_with_logits(
        logits, (shared / (mix + 1e-20)).clamp(0, 1), loudness / loudness.mean((0, 2))[:, None])
    return (error.clamp(min=0) + GOOD_ENOUGH).log().mean() + LOUDNESS_WEIGHT * entropy


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    loop.add_options(parser)
    add = parser.add_argument
    add("--scene-steps", type=loop.positive, default=128, help="a scene's length, in 21 ms")
    add("--band-width", type=int, default=64, choices=range(32, 257, 32), help="units of a band")
    add("--width", type=int, default=128, choices=range(32, 513, 32), help="units of a block")
    add("--blocks", type=int, default=3, choices=range(1, 9), help="that see all bands")
    add("--start-from", type=Path, help="another run's checkpoint, for the first weights")
    add("--noisy", action="store_true", help="with more steady noise, for a second run")
    parser.set_defaults(steps=11000, batch=16, learning_rate=5e-3, validate_every=500, patience=20,
                        weights="i16")
    options = parser.parse_args()
    device = loop.start(options)

    stage = Stage(options.source, "train", options.noisy)
    strangers = Stage(options.source, "validation", options.noisy)
    random = np.random.default_rng(0)
    held_out = [draw_examples(strangers, random, options.batch, options)
                for _ in range(VALIDATION_BATCHES)]
    kept: deque[Example] = deque(maxlen=KEPT_SCENES)
    network = Network(options.band_width, options.width, options.blocks).to(device)
    if options.start_from:
        network.load_state_dict(torch.load(options.start_from, map_location=device)["model"])

    def batch_loss(batch: list[Example]) -> Tensor:
        patches, truths = (torch.stack(parts, 1) for parts in zip(*batch))
        return loss(network(patches), truths)

    def training_loss(random: np.random.Generator) -> Tensor:
        reused = min(len(kept), options.batch - math.ceil(FRESH_SHARE * options.batch))
        old = [kept[i] for i in random.permutation(len(kept))[:reused]]
        fresh = draw_examples(stage, random, options.batch - reused, options)
        kept.extend(fresh)
        return batch_loss(old + fresh)

    progress = loop.fit(
        network, training_loss,
        lambda: float(np.mean([batch_loss(batch).item() for batch in held_out])), options,
        Muon(network.parameters(), options.weight_decay, number_type(options)))
    network.sharpen(LOGIT_GAIN, LOGIT_OFFSET)
    contents = network.to_file(options.weights)
    contents.values |= {
        "general.description": f"A mask of dialogue over time and frequency. {options.credit}",
        "soundstage.training.steps": progress.best_step,
        "soundstage.training.cpu_seconds": progress.cpu_seconds,
        "soundstage.validation.loss": progress.best_loss}
    gguf_file.write(options.output, contents)

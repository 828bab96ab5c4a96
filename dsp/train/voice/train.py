"""Trains the voice mask on scenes drawn afresh from a corpus folder (docs/models.md)."""

import argparse
from contextlib import closing
from pathlib import Path

import numpy as np
import torch

import gguf_file
import loop
from muon import Muon
from voice.cpu.trainer import SIZE_MULTIPLE, CpuTrainer
from voice.examples import Example, example
from voice.loss import plain_loss
from voice.network import KIND, VERSION, Network
from voice.scenes import Stage
from voice.sources import Sources
from voice.supply import Supply

# The mask of least error hedges. A firmer one lifts a voice further over music, for a little more
# error. The file records this, so that a later run can undo it.
FIRMNESS = {"soundstage.training.logit_gain": 1.2, "soundstage.training.logit_offset": 0.2}
VALIDATION_BATCHES = 10


def _options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    loop.add_options(parser)
    add = parser.add_argument
    add("--scene-steps", type=int, default=320, choices=range(SIZE_MULTIPLE, 1025, SIZE_MULTIPLE),
        metavar="STEPS", help=f"a scene's length, in 21 ms; a multiple of {SIZE_MULTIPLE}")
    add("--band-width", type=int, default=64, choices=range(32, 97, 32), help="units of a band")
    add("--width", type=int, default=128, choices=range(32, 513, 32), help="units of a block")
    add("--blocks", type=int, default=5, choices=range(1, 9), help="that see all bands")
    add("--start-from", type=Path, help="a model, for the first weights and their sizes")
    parser.set_defaults(steps=30000, batch=16, learning_rate=4e-3, weight_decay=0.03,
                        validate_every=1000, patience=1000, weights="i16")
    return parser.parse_args()


def _first_network(options: argparse.Namespace) -> tuple[Network, dict[str, gguf_file.Value]]:
    if not options.start_from:
        return Network(options.band_width, options.width, options.blocks), {}
    contents = loop.earlier_model(options.start_from, KIND, VERSION)
    network = Network.from_file(contents)
    gain, offset = (float(contents.values[key]) for key in FIRMNESS)
    network.make_firmer(1 / gain, -offset / gain)
    return network, contents.values


def _number_type(device: torch.device) -> torch.dtype:
    probe = torch.ones(1, 1, device=device)
    with loop.mixed_precision(device):
        return (probe @ probe).dtype


def main() -> None:
    options = _options()
    device = loop.start(options)
    torch.set_num_threads(1)  # the trainer has threads of its own
    network, before = _first_network(options)
    network.to(device)

    strangers, random = Stage(Sources(options.source, "validation")), np.random.default_rng(0)
    held_out = [example(strangers.draw(random, options.scene_steps))
                for _ in range(VALIDATION_BATCHES * options.batch)]
    supply = Supply(Stage(Sources(options.source, "train")), options.scene_steps, options.threads)
    with closing(supply), closing(
            CpuTrainer(network, options.scene_steps, options.threads)) as on_cpu:
        def loss(batch: list[Example]) -> torch.Tensor:
            return on_cpu.loss(batch) if device.type == "cpu" else plain_loss(network, batch)

        progress = loop.fit(
            network, lambda random: loss(supply.batch(random, options.batch)),
            lambda: loss(held_out).item(), options,
            Muon(network.parameters(), options.weight_decay, _number_type(device)), keeps_last=True)
    network.make_firmer(*FIRMNESS.values())
    contents = network.to_file(options.weights)
    steps, seconds = loop.STEPS_KEY, "soundstage.training.cpu_seconds"
    contents.values |= {
        "general.description": f"Masks of speech and singing. {options.credit}", **FIRMNESS,
        steps: int(before.get(steps, 0)) + progress.best_step,
        seconds: float(before.get(seconds, 0)) + progress.cpu_seconds,
        "soundstage.validation.loss": progress.best_loss}
    gguf_file.write(options.output, contents)

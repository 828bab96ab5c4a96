"""Trains the network of upmix5's learned separation (docs/steering.md)."""

import argparse
from pathlib import Path

import numpy as np
import torch

import gguf_file
import loop
from steering import loss, network, scenes
from steering.examples import Examples, Pool, joined
from steering.sounds import Sounds

BRIDGE = Path("build/dsp/train/steering/libsteering-bridge.so")


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter,
        epilog="The source is a corpus folder (docs/corpus.md). Weights are always stored as f32.")
    loop.add_options(parser)
    add = parser.add_argument
    add("--bridge", type=Path, default=BRIDGE, help="the library with the plugin's C code")
    add("--pool", type=loop.positive, default=300, help="scenes that batches are drawn from")
    add("--validation-scenes", type=loop.positive, default=24, help="of each kind")
    parser.set_defaults(steps=13000, batch=10, learning_rate=8e-3, weight_decay=0.01,
                        validate_every=1000, patience=100, device="cpu")
    options = parser.parse_args()
    if options.device != "cpu":
        parser.error("--device must be cpu: the network is too small to gain from another")
    return options


def main() -> None:
    options = parse_options()
    precision = loop.mixed_precision(loop.start(options))
    with precision:
        feature_type = (torch.ones(1, 1) @ torch.ones(1, 1)).dtype
    pool = Pool(Examples(options.bridge, Sounds(options.source, "train"), feature_type),
                options.pool)
    unseen = Examples(options.bridge, Sounds(options.source, "validation"), feature_type)
    held_out = {kind: joined([unseen.make(np.random.default_rng([i, number]), kind)[0]
                              for i in range(options.validation_scenes)])
                for number, kind in enumerate(scenes.KINDS)}
    model = network.Network()

    def validation_loss() -> float:
        parts = {kind: loss.terms(model, batch) for kind, batch in held_out.items()}
        print("misplaced, %:", *(f"{kind.__name__} {100 * terms['misplaced']:.1f} "
                                 for kind, terms in parts.items()),
              *(f"{name} {parts[scenes.hiss][name]:.3f} "
                for name in ("musical_noise", "wavering")))
        return sum(scenes.KINDS[kind] * float(loss.total(terms)) for kind, terms in parts.items())

    progress = loop.fit(
        model, lambda random: loss.total(loss.terms(model, pool.draw(random, options.batch))),
        validation_loss, options)

    contents = network.to_file(model)
    contents.values |= {"general.description": options.credit,
                        "soundstage.training.steps": progress.best_step}
    gguf_file.write(options.output, contents)
    print(f"Wrote {options.output}")

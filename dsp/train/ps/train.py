"""Trains one of psdecode's networks on a folder of stereo music (docs/models.md)."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import torch

import gguf_file
import loop
from data.features import load_tracks
import ps.export
import ps.styles
from ps.data import Sampler
from ps.networks import NETWORKS, Network, Regression, Shape
from ps.transformer import EXPANSION, HEAD_SIZE

VALIDATION_SEED = 0
WIDENING_EXAMPLES = 1024
MAX_INTEGER_INPUTS = 1536

# The shipped models. What steers the sampling was tuned on the validation music.
RECIPES: dict[str, dict[str, Any]] = {
    "regression": dict(span=16, dropout=0.2, steps=1500, batch=48, validation_batches=24),
    "autoregressive": dict(steps=2500, batch=16, weights="i16", incoherence=1.25, temperature=1.0,
                           guidance=0.0),
    "masked": dict(steps=2500, batch=32, weights="i16", incoherence=1.08, temperature=12.0,
                   guidance=0.0, sampling_steps=6),
}
# The limits of dsp/ps/neural.
LIMITS = {
    "width": range(HEAD_SIZE, 1024 + 1, HEAD_SIZE), "head_width": range(32, 1024 + 1, 32),
    "layers": range(1, 16 + 1), "span": range(16, 256 + 1, 16), "sampling_steps": range(1, 64 + 1),
    "styles": range(32, 4096 + 1, 32),
}


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    generators = parser.add_subparsers(dest="generator", required=True)
    for name, recipe in RECIPES.items():
        options = generators.add_parser(
            name, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
        loop.add_options(options)
        add = options.add_argument
        add("--validation", type=Path,
            help="other people's music, or its features; all of the source is then trained on")
        add("--width", type=int, default=96, help="of the transformer; the paper has 512")
        add("--layers", type=int, default=2, help="the paper has 7")
        add("--span", type=int, default=32, help="frames of attention; the paper has about 256")
        add("--dropout", type=float, default=0.1, help="from 0 to 0.9")
        add("--validation-batches", type=loop.positive, default=16, help="for each validation loss")
        if name != "regression":
            add("--head-width", type=int, help="of the layers that run for each band")
            add("--styles", type=int, default=512, help="sections of music that the file keeps")
            add("--incoherence", type=float, help="a gain on how diffuse the stored styles are")
            add("--temperature", type=float, help="stored as the model's default")
            add("--guidance", type=float, help="stored as the model's default")
        if name == "masked":
            add("--sampling-steps", type=int, help="stored as the model's default")
        options.set_defaults(head_width=64, **recipe)

    chosen = parser.parse_args()
    for key, allowed in LIMITS.items():
        if getattr(chosen, key, allowed.start) not in allowed:
            parser.error(f"--{key.replace('_', '-')} must be from {allowed.start} to "
                         f"{allowed[-1]}, in steps of {allowed.step}")
    for key, top in (("dropout", 0.9), ("incoherence", 2), ("temperature", 20), ("guidance", 10)):
        if not 0 <= getattr(chosen, key, 0) <= top:
            parser.error(f"--{key} must be from 0 to {top}")
    if chosen.weights == "i16" and EXPANSION * chosen.width > MAX_INTEGER_INPUTS:
        parser.error(f"a --width over {MAX_INTEGER_INPUTS // EXPANSION} needs other --weights")
    return chosen


def main() -> None:
    options = parse_options()
    device = loop.start(options)
    shape = Shape(options.width, options.layers, options.span, options.head_width)
    network = NETWORKS[options.generator](shape, options.dropout).to(device)
    mirror = not isinstance(network, Regression)  # whose loss does that
    training, validation = (
        Sampler(tracks, network.frames, network.lead, device, mirror)
        for tracks in load_tracks(options.source, "ps", options.output, options.validation))
    print(f"{sum(p.numel() for p in network.parameters()):,} weights; {len(training.tracks)} "
          f"tracks to train on and {len(validation.tracks)} to validate on", flush=True)

    def validation_loss(model: Network, other_audio: bool = False) -> float:
        random = np.random.default_rng(VALIDATION_SEED)
        return float(np.mean([
            model.loss(validation.draw(random, options.batch, False, other_audio)).item()
            for _ in range(options.validation_batches)]))

    progress = loop.fit(
        network, lambda random: network.loss(training.draw(random, options.batch, True)),
        lambda: validation_loss(network), options)

    def export() -> gguf_file.Gguf:
        return ps.export.to_gguf(network, options.generator, shape, options.weights)

    stored = ps.export.from_gguf(export()).to(device)
    with torch.no_grad():
        record: dict[str, gguf_file.Value] = {
            "training.steps": progress.best_step,
            "training.cpu_seconds": round(progress.cpu_seconds),
            "validation.unquantised": validation_loss(network),
            "validation.loss": validation_loss(stored),
            "validation.other_audio": validation_loss(stored, other_audio=True),
        }
    record |= {key: getattr(options, key) for key in ("temperature", "guidance", "sampling_steps")
               if key in options}

    if isinstance(network, Regression):
        network.widen(training.draw(np.random.default_rng(options.seed), WIDENING_EXAMPLES, False))
    contents = export()
    if not isinstance(network, Regression):
        ps.styles.add_table(contents, training.styles, training.heard(), options.styles,
                            options.incoherence)
    contents.values |= {f"soundstage.{key}": value for key, value in record.items()}
    contents.values["general.description"] = options.credit
    gguf_file.write(options.output, contents)
    print(f"Wrote {options.output}:", ", ".join(f"{key} {record[key]:.5g}" for key in record))

"""Trains the model of m2sfilter's dnn method on a folder of stereo music.

The paper's network is --layers 4 --units 2048 --loss lsf, with RBM pre-training.
"""

import argparse
import time

import numpy as np
import torch
from torch import Tensor

import dnn.network
import gguf_file
import loop
from data.features import load_tracks
from dnn import rbm
from dnn.network import CONTEXT_FRAMES, ENVELOPE, LEVEL_STEP_DB, ORDER, Network, spectrum_db
from gguf_file import BLOCK_LENGTH, Array, FileError, Gguf

MAX_LAYERS, MAX_UNITS = 8, 4096
SPECTRUM_POINTS = 64
SAMPLE_FRAMES = 8192
EXAMPLE_FRAMES = 8


class Frames:
    """The usable frames of some tracks. Their rows are those of dsp/m2s/features.h."""

    def __init__(self, tracks: list[Array], device: torch.device) -> None:
        rows = np.concatenate(tracks)
        self.usable = np.flatnonzero(rows[:, -1])
        self.rows = torch.from_numpy(rows).to(device)

    def at(self, places: Array) -> tuple[Tensor, Tensor]:
        """The mid's envelopes around each frame, and the side's envelope in it."""
        around = places[:, None] + np.arange(-CONTEXT_FRAMES, CONTEXT_FRAMES + 1)
        rows = self.rows.index_select(0, torch.from_numpy(around.ravel()).to(self.rows.device))
        rows = rows.view(*around.shape, -1)
        return rows[..., :ENVELOPE], rows[:, CONTEXT_FRAMES, ENVELOPE:2 * ENVELOPE]

    def draw(self, random: np.random.Generator, count: int) -> tuple[Tensor, Tensor]:
        return self.at(self.usable[random.integers(len(self.usable), size=count)])

    def spread(self) -> tuple[Tensor, Tensor]:
        """A fixed sample, evenly spread over the tracks and in their order."""
        return self.at(self.usable[::-(-len(self.usable) // SAMPLE_FRAMES)])


def distortion_db(error_db: Tensor) -> Tensor:
    """Log spectral distortion: the root mean square over frequency, averaged over frames."""
    return (error_db.square().mean(1) + 1e-6).sqrt().mean()


def lsd_loss(predicted: Tensor, side: Tensor) -> Tensor:
    return distortion_db(
        spectrum_db(predicted, SPECTRUM_POINTS) - spectrum_db(side, SPECTRUM_POINTS))


def lsf_loss(predicted: Tensor, side: Tensor) -> Tensor:
    """The paper's mean squared error, in units of the mean LSF spacing, and the level's."""
    error = predicted - side
    return ((error[:, :ORDER] * ENVELOPE / np.pi).square().mean()
            + (error[:, ORDER] / LEVEL_STEP_DB).square().mean())


LOSSES = {"lsd": lsd_loss, "lsf": lsf_loss}


def side_over_mid_db(context: Tensor, side: Tensor) -> Tensor:
    return (spectrum_db(side, SPECTRUM_POINTS)
            - spectrum_db(context[:, CONTEXT_FRAMES], SPECTRUM_POINTS))


@torch.no_grad()
def scores(network: Network, training: Frames, validation: Frames) -> dict[str, float]:
    """Validation LSD in dB, beside that of guesses that know less of the audio."""
    context, side = validation.spread()
    wanted = side_over_mid_db(context, side)
    predicted = side_over_mid_db(context, network(context))
    # Half of the sample away lies another track.
    swapped = predicted.roll(len(predicted) // 2, 0)
    guesses = {"network": predicted, "other_track": swapped, "mid": torch.zeros_like(wanted),
               "fixed_offset": side_over_mid_db(*training.spread()).mean(0)}
    return {name: float(distortion_db(guess - wanted)) for name, guess in guesses.items()}


@torch.no_grad()
def add_example(contents: Gguf, network: Network, frames: Frames) -> None:
    """Stores some inputs with PyTorch's outputs, against which another runtime can be checked."""
    context = frames.draw(np.random.default_rng(0), EXAMPLE_FRAMES)[0]
    contents.tensors["example.input"] = context.flatten(1).cpu().numpy()
    contents.tensors["example.output"] = network(context).cpu().numpy()


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter)
    loop.add_options(parser)
    add = parser.add_argument
    add("--layers", type=int, choices=range(1, MAX_LAYERS + 1), default=3,
        help="hidden layers; the paper has 4")
    add("--units", type=loop.positive, default=256, help="in each hidden layer; the paper has 2048")
    add("--dropout", type=float, default=0.3, help="on the input of each hidden layer")
    add("--loss", choices=LOSSES, default="lsd",
        help="spectral distortion, or the LSFs' error as in the paper")
    add("--rbm-steps", type=int, default=0, help="of the paper's pre-training, per layer")
    add("--rbm-rate", type=float, default=5e-4, help="the first RBM's learning rate")
    parser.set_defaults(
        steps=2000, batch=256, learning_rate=6e-3, weight_decay=0.3, validate_every=200)
    options = parser.parse_args()
    if options.units % BLOCK_LENGTH or options.units > MAX_UNITS:
        parser.error(f"--units must be a multiple of {BLOCK_LENGTH}, up to {MAX_UNITS}")
    if not 0 <= options.dropout < 1:
        parser.error("--dropout must be from 0 to under 1")
    return options


def main() -> None:
    options = parse_options()
    device = loop.start(options)
    training, validation = (
        Frames(tracks, device) for tracks in load_tracks(options.source, "lsf", options.output))
    if not len(training.usable) or not len(validation.usable):
        raise FileError(f"{options.source}: the music is too quiet to learn from")

    network = Network(options.layers, options.units, options.dropout).to(device)
    sample = dnn.network.inputs(training.spread()[0])
    network.mean, network.scale = sample.mean(0), 1 / sample.std(0).clamp(min=0.1)

    began = time.process_time()
    if options.rbm_steps > 0 and not options.output.with_suffix(".checkpoint").exists():
        rbm.pretrain(list(network.hidden),
                     lambda random: network.standardized(training.draw(random, options.batch)[0]),
                     options.rbm_steps, options.rbm_rate, options.seed)
        print(f"Pre-training took {time.process_time() - began:.0f} s of CPU")

    def loss(context: Tensor, side: Tensor) -> Tensor:
        return LOSSES[options.loss](network(context), side)

    held_out = validation.spread()
    progress = loop.fit(network, lambda random: loss(*training.draw(random, options.batch)),
                        lambda: float(loss(*held_out)), options)

    contents = dnn.network.to_file(network, options.weights)
    contents.values |= {"general.description": options.credit,
                        "soundstage.training.steps": progress.best_step}
    stored = dnn.network.from_file(contents).to(device)
    for name, value in scores(stored, training, validation).items():
        contents.values[f"soundstage.validation.lsd.{name}"] = value
        print(f"Validation LSD, {name.replace('_', ' ')}: {value:.3f} dB")
    add_example(contents, stored, validation)
    gguf_file.write(options.output, contents)
    print(f"Wrote {options.output}")

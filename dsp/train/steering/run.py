"""What training the steering and training the matrix detector have in common."""

import argparse
from collections.abc import Callable
from pathlib import Path

import torch
from torch import Tensor, nn

import gguf_file
import loop
from data.draws import Random
from muon import Muon
from steering import bank, layers
from steering.bridge import Analyser

BRIDGE = Path("build/dsp/train/steering/libsteering-bridge.so")


class Run:
    def __init__(self, description: str | None, **defaults: float) -> None:
        parser = argparse.ArgumentParser(
            description=description, formatter_class=argparse.ArgumentDefaultsHelpFormatter,
            epilog="The source is a corpus folder (docs/corpus.md). --weights has no effect.")
        loop.add_options(parser)
        add = parser.add_argument
        add("--bridge", type=Path, default=BRIDGE, help="the library with the plugin's C code")
        add("--scenes", type=loop.positive, default=16000, help="to learn from, 0.9 MB each")
        add("--validation-scenes", type=loop.positive, default=600, help="to report progress on")
        add("--start-from", type=Path, help="a model to go on from, such as the shipped one")
        parser.set_defaults(patience=100, device="cpu", **defaults)
        options = self.options = parser.parse_args()
        if options.device != "cpu":
            parser.error("--device must be cpu: the network is too small to gain from another")

        loop.start(options)
        self.analysers = [Analyser(options.bridge, *framing) for framing in bank.FORMATS]
        self.held_out = bank.open_bank(options.source, "validation", options.validation_scenes,
                                       self.analysers)
        self.records = bank.open_bank(options.source, "train", options.scenes, self.analysers)

    def fit(self, model: nn.Module, kind: str, version: int,
            batch_loss: Callable[[Random], Tensor], validation_loss: Callable[[], float]) -> None:
        options, earlier_steps = self.options, 0
        if options.start_from:
            earlier = loop.earlier_model(options.start_from, kind, version)
            layers.fill(model, earlier)
            earlier_steps = int(earlier.values.get(loop.STEPS_KEY, 0))

        optimizer = Muon(model.parameters(), options.weight_decay, torch.float32)
        # Validation has one package's music, and varies more by chance than late steps gain.
        progress = loop.fit(model, batch_loss, validation_loss, options, optimizer, mixed=False,
                            keeps_last=True)
        contents = layers.to_file(model, kind, version)
        contents.values |= {"general.description": options.credit,
                            loop.STEPS_KEY: earlier_steps + progress.best_step}
        gguf_file.write(options.output, contents)
        print(f"Wrote {options.output}")

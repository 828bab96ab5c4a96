"""The voice mask's network. Its twins are dsp/voice/network.c and cpu/trainer.c."""

import numpy as np
import torch
from torch import Tensor, nn

from gguf_file import Gguf, pack
from norm import normalize
from voice.examples import BAND_CELLS, BANDS, FEATURE_STEPS, FEATURES, HALO_CELLS, PATCH_CELLS

KIND, VERSION = "voice", 2
VERDICT_SIZE = 32


class Memory(nn.Linear):
    """The minimal GRU of Feng et al., "Were RNNs all we needed?" (2024), along the first axis. Its
    outputs are gates, candidates and perhaps a third part, which scales the result."""

    def __init__(self, width: int, parts: int, slowest: float) -> None:
        """Its units start out with memories of all lengths, from one step to e^slowest."""
        super().__init__(width, parts * width)
        self.bias.data[:width] = torch.linspace(2, -slowest, width)

    def forward(self, values: Tensor) -> Tensor:
        gates, candidates, *passed = torch.split(super().forward(values).float(), self.in_features,
                                                 -1)
        states = [torch.zeros_like(gates[0])]
        for share, candidate in zip(gates.sigmoid(), candidates):
            states.append(states[-1].lerp(candidate, share))
        return torch.stack(states[1:]) * (passed[0].relu() if passed else 1)


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.gates = Memory(width, 3, 4.5)
        self.out = nn.Linear(width, width)

    def forward(self, whole: Tensor) -> Tensor:
        return torch.add(whole, self.out(self.gates(normalize(whole))))


class Network(nn.Module):
    def __init__(self, band_width: int, width: int, blocks: int) -> None:
        super().__init__()
        self.read = nn.Linear(FEATURES * PATCH_CELLS, band_width, bias=False)
        self.band_biases = nn.Parameter(0.3 * torch.randn(BANDS * band_width))
        self.band_gates = Memory(band_width, 2, 2.5)
        self.gather = nn.Linear(BANDS * band_width, width)
        self.blocks = nn.Sequential(*(Block(width) for _ in range(blocks)))
        self.scatter = nn.Linear(width, BANDS * band_width, bias=False)
        self.late_gates = Memory(band_width, 2, 3)
        self.hidden = nn.Linear(band_width, 2 * band_width)
        self.verdict = nn.Linear(2 * band_width, 2 * VERDICT_SIZE)
        # At first, most of any voice is speech.
        self.verdict.bias.data[VERDICT_SIZE:][:BAND_CELLS] = 1.5

    def forward(self, patches: Tensor) -> Tensor:
        """From an Example's patches, with the scenes after the steps, to two logits for each cell:
        how much of it is a voice, and how much of that is speech."""
        features = patches / FEATURE_STEPS
        bands = (self.read(features.flatten(-2)) + self.band_biases.view(BANDS, -1)).relu()
        bands = bands + self.band_gates(bands)
        whole = self.blocks(self.gather(bands.flatten(2)).float())
        bands = bands + self.scatter(normalize(whole)).view(bands.shape)
        bands = bands + self.late_gates(bands)
        verdicts = self.verdict(self.hidden(bands).relu()).float()
        verdicts = torch.stack(verdicts.chunk(2, -1))
        trust = verdicts[..., BAND_CELLS:BAND_CELLS + FEATURES, None]
        trusted = (trust * features[..., HALO_CELLS:-HALO_CELLS]).sum(-2)
        return torch.add(verdicts[..., :BAND_CELLS], trusted).flatten(-2)

    def make_firmer(self, gain: float, offset: float) -> None:
        """From now on, each logit is so many times as large, plus the offset."""
        self.verdict.weight.data *= gain
        self.verdict.bias.data *= gain
        self.verdict.bias.data.view(2, -1)[:, :BAND_CELLS] += offset

    def _layers(self) -> list[tuple[str, nn.Linear]]:
        return [(name, layer) for name, layer in self.named_modules()
                if isinstance(layer, nn.Linear)]

    def to_file(self, weight_type: str) -> Gguf:
        contents = Gguf(KIND, VERSION, {"soundstage.blocks": len(self.blocks)})
        for name, layer in self._layers():
            values = {key: value.cpu().numpy() for key, value in layer.state_dict().items()}
            # These use each weight once a step, so their time goes into reading it.
            in_bytes = weight_type == "i16" and name.startswith(("gather", "blocks", "scatter"))
            contents.add_dense(name, values["weight"],
                               values.get("bias", np.zeros(layer.out_features)),
                               "i8" if in_bytes else weight_type)
        contents.tensors["band_biases"] = pack(
            self.band_biases.detach().cpu().numpy().reshape(BANDS, -1), "f32")
        return contents

    @staticmethod
    def from_file(contents: Gguf) -> "Network":
        network = Network(contents.tensors["read.bias"].size, contents.tensors["gather.bias"].size,
                          int(contents.values["soundstage.blocks"]))
        for name, layer in network._layers():
            for own, stored in zip(layer.parameters(), contents.dense(name, layer.out_features)):
                own.data = torch.tensor(stored)
        network.band_biases.data = torch.tensor(contents.tensors["band_biases"]).flatten()
        return network

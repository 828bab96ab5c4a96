"""The speech mask's network; dsp/voice/network.c is its twin.

Its memory is the minimal GRU of Feng et al., "Were RNNs all we needed?" (2024), whose gates do not
depend on the state. So all products of matrices are made for a whole scene at once.
"""

from typing import Any

import torch
from torch import Tensor, nn

from gguf_file import Gguf, pack
from voice.examples import BAND_CELLS, BANDS, FEATURES, HALO_CELLS, PATCH_SIZE

KIND, VERSION = "voice", 1
VERDICT_SIZE = 32
NORM_EPSILON = 1e-5


class _Remember(torch.autograd.Function):
    """state += share * (candidate - state), from zero, along the first axis."""

    @staticmethod
    def forward(ctx: Any, *args: Any, **kwargs: Any) -> Tensor:
        share, candidate = args
        states = share.new_zeros(len(share) + 1, *share.shape[1:])
        rows = states.unbind()
        for old, new, row_share, row in zip(rows, rows[1:], share, candidate):
            torch.lerp(old, row, row_share, out=new)
        ctx.save_for_backward(share, candidate, states)
        return torch.as_tensor(states[1:])

    @staticmethod
    def backward(ctx: Any, *gradients: Any) -> tuple[Tensor, Tensor]:
        share, candidate, states = ctx.saved_tensors
        total = gradients[0].clone(memory_format=torch.contiguous_format)
        rows, kept = total.unbind(), (1 - share).unbind()
        for step in range(len(rows) - 1, 0, -1):
            rows[step - 1].addcmul_(rows[step], kept[step])
        return total * (candidate - states[:-1]), total * share


def _remember(gate: Tensor, candidate: Tensor) -> Tensor:
    states: Tensor = _Remember.apply(gate.float().sigmoid(), candidate.float())
    return states.to(gate.dtype)


def _normalize(values: Tensor) -> Tensor:
    values = values.float()
    return values * (values.square().mean(-1, keepdim=True) + NORM_EPSILON).rsqrt()


def _gates(width: int, parts: int, slowest: float) -> nn.Linear:
    """Its units start out with memories of all lengths, from one step to e^slowest."""
    layer = nn.Linear(width, parts * width)
    with torch.no_grad():
        layer.bias[:width] = torch.linspace(2, -slowest, width)
    return layer


class Block(nn.Module):
    def __init__(self, width: int) -> None:
        super().__init__()
        self.gates = _gates(width, 3, 4)
        self.out = nn.Linear(width, width)

    def forward(self, whole: Tensor) -> Tensor:
        gate, candidate, passed = self.gates(_normalize(whole)).chunk(3, -1)
        return torch.add(whole, self.out(_remember(gate, candidate) * passed.relu()))


class Network(nn.Module):
    def __init__(self, band_width: int, width: int, blocks: int) -> None:
        super().__init__()
        self.read = nn.Linear(PATCH_SIZE, band_width)
        self.band_biases = nn.Parameter(0.3 * torch.randn(BANDS * band_width))
        self.band_gates = _gates(band_width, 2, 2.5)
        self.gather = nn.Linear(BANDS * band_width, width)
        self.blocks = nn.ModuleList(Block(width) for _ in range(blocks))
        self.scatter = nn.Linear(width, BANDS * band_width)
        self.hidden = nn.Linear(band_width, 2 * band_width)
        self.verdict = nn.Linear(2 * band_width, VERDICT_SIZE)

    def forward(self, patches: Tensor) -> Tensor:
        """From steps by scenes by bands by PATCH_SIZE, to a logit for each cell."""
        bands = self.read(patches)
        bands = (bands + self.band_biases.view(BANDS, -1).to(bands.dtype)).relu_()
        bands = bands + _remember(*self.band_gates(bands).chunk(2, -1))
        whole = self.gather(bands.flatten(2)).float()
        for block in self.blocks:
            whole = block(whole)
        bands = bands + self.scatter(_normalize(whole)).view(bands.shape)
        verdicts = self.verdict(self.hidden(bands).relu_())
        logits, weights, _ = verdicts.split([BAND_CELLS, FEATURES, FEATURES], -1)
        own = patches.view(*patches.shape[:-1], FEATURES, -1)[..., HALO_CELLS:-HALO_CELLS]
        weighted = weights[..., None].float() * own.float()
        return torch.add(logits.float(), weighted.sum(-2)).flatten(2)

    def sharpen(self, gain: float, offset: float) -> None:
        """From now on, each logit is so many times as large, plus the offset."""
        self.verdict.weight.data *= gain
        self.verdict.bias.data *= gain
        self.verdict.bias.data[:BAND_CELLS] += offset

    def _layers(self) -> list[tuple[str, nn.Linear]]:
        return [(name, layer) for name, layer in self.named_modules()
                if isinstance(layer, nn.Linear)]

    def to_file(self, weight_type: str) -> Gguf:
        """The layers that all bands share are small, and fastest as they are."""
        contents = Gguf(KIND, VERSION, {"soundstage.blocks": len(self.blocks)})
        shared = self.read, self.band_gates, self.hidden, self.verdict
        for name, layer in self._layers():
            contents.add_dense(name, layer.weight.detach().cpu().numpy(),
                               layer.bias.detach().cpu().numpy(),
                               "f32" if layer in shared else weight_type)
        contents.tensors["band_biases"] = pack(
            self.band_biases.detach().cpu().numpy().reshape(BANDS, -1), "f32")
        return contents

    @staticmethod
    def from_file(contents: Gguf) -> "Network":
        network = Network(contents.tensors["read.bias"].size, contents.tensors["gather.bias"].size,
                          int(contents.values["soundstage.blocks"]))
        for name, layer in network._layers():
            weight, bias = contents.dense(name, layer.out_features)
            layer.weight.data, layer.bias.data = torch.tensor(weight), torch.tensor(bias)
        network.band_biases.data = torch.tensor(contents.tensors["band_biases"]).flatten()
        return network

"""The twin of dsp/upmix/learned/layer.c, and the files of networks that are made of such layers."""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from gguf_file import Gguf

LARGEST_STEP = 127
LARGEST_VALUE = 31
WEIGHT_FLOOR = 1e-20


class BandLayer(nn.Linear):
    """Its weights are rounded to 8 bits in training too, so the file has what was learned."""

    def steps(self) -> tuple[Tensor, Tensor]:
        """The whole numbers, and each row's scale."""
        weight = self.weight.detach()
        scales = weight.abs().amax(1, keepdim=True).clamp(min=1e-20) / LARGEST_STEP
        return (weight / scales).round(), scales

    def rounded(self) -> Tensor:
        steps, scales = self.steps()
        return self.weight + (steps * scales - self.weight).detach()

    def forward(self, input: Tensor) -> Tensor:
        return functional.linear(input, self.rounded(), self.bias)


def rectified(units: Tensor) -> Tensor:
    """Training leaves out the C code's ceiling, which it seldom nears, since it costs a copy."""
    return units.relu_() if torch.is_grad_enabled() else units.clamp_(0, LARGEST_VALUE)


def band_weights(power: Tensor) -> Tensor:
    return power.sqrt().sqrt()


def to_file(network: nn.Module, kind: str, version: int) -> Gguf:
    contents = Gguf(kind, version)
    for name, layer in network.named_children():
        assert isinstance(layer, nn.Linear)
        bias = layer.bias.detach().numpy()
        if isinstance(layer, BandLayer):
            steps, scales = layer.steps()
            contents.tensors |= {f"{name}.weight": steps.numpy().astype("i1"),
                                 f"{name}.scale": scales.numpy().T, f"{name}.bias": bias[None]}
        else:
            contents.add_dense(name, layer.weight.detach().numpy(), bias, "f32")
    return contents


def fill(network: nn.Module, contents: Gguf) -> None:
    for name, layer in network.named_children():
        assert isinstance(layer, nn.Linear)
        if isinstance(layer, BandLayer):
            weight = contents.tensors[f"{name}.weight"] * contents.tensors[f"{name}.scale"].T
            bias = contents.tensors[f"{name}.bias"][0]
        else:
            weight, bias = contents.dense(name, layer.out_features)
        layer.load_state_dict({"weight": torch.tensor(np.array(weight)),
                               "bias": torch.tensor(np.array(bias))})

"""The network of m2sfilter's dnn method. dsp/m2s/network.c runs the same steps.

An envelope is ORDER line spectral frequencies (LSFs) in radians, then a level in dB.
"""

import math

import torch
from torch import Tensor, nn

from gguf_file import Gguf, pack, unpack
from loop import Dropout

KIND = "dnn"
VERSION = 1

ORDER = 30
ENVELOPE = ORDER + 1
CONTEXT_FRAMES = 5
INPUTS = (2 * CONTEXT_FRAMES + 1) * (ENVELOPE + 1)
LSF_GAP = 0.002
LEVEL_RANGE_DB = 30.0
LEVEL_STEP_DB = 10.0
HIGH_PASS_HZ, TOP_HZ = 150, 16000


def gaps(lsf: Tensor) -> Tensor:
    """The ORDER + 1 distances between 0, the LSFs and pi."""
    return nn.functional.pad(lsf, (0, 1), value=math.pi) - nn.functional.pad(lsf, (1, 0))


def inputs(context: Tensor) -> Tensor:
    """From (batch, frames, ENVELOPE). Levels count from the middle frame's, so gain is ignored."""
    levels = context[..., ORDER:] - context[:, CONTEXT_FRAMES, None, ORDER:]
    return torch.cat([gaps(context[..., :ORDER]).log(),
                      levels.clamp(-LEVEL_RANGE_DB, LEVEL_RANGE_DB)], dim=-1).flatten(1)


def stabilize(lsf: Tensor) -> Tensor:
    """Sorts the LSFs and keeps them apart, like stage_lsf_stabilize()."""
    least = torch.arange(1, ORDER + 1, device=lsf.device) * LSF_GAP
    slack: Tensor = (lsf.sort(dim=-1).values - least).cummax(dim=-1).values
    return least + slack.clamp(0, math.pi - (ORDER + 1) * LSF_GAP)


def spectrum_db(envelope: Tensor, points: int) -> Tensor:
    """The envelope at evenly spaced frequencies between the side's high-pass and the top."""
    share = (torch.arange(points, device=envelope.device) + 0.5) / points
    angle = math.pi * (HIGH_PASS_HZ + share * (TOP_HZ - HIGH_PASS_HZ)) / TOP_HZ
    factors = 2 * angle.cos() - 2 * envelope[:, :ORDER, None].cos()
    products = factors.view(-1, ORDER // 2, 2, points).unbind(1)
    product = math.prod(products[1:], start=products[0])
    whitening = (product * torch.stack([(angle / 2).cos(), (angle / 2).sin()])).square().sum(1)
    return envelope[:, ORDER:] - 10 * whitening.log10()


class Network(nn.Module):
    """Sigmoid layers from the mid's envelopes around a frame to the side's envelope in it."""

    mean: Tensor
    scale: Tensor

    def __init__(self, layers: int, units: int, dropout: float = 0) -> None:
        super().__init__()
        self.hidden = nn.ModuleList(
            nn.Linear(units if layer else INPUTS, units) for layer in range(layers))
        self.output = nn.Linear(units, ENVELOPE)
        self.dropout = Dropout(dropout)
        self.register_buffer("mean", torch.zeros(INPUTS))
        self.register_buffer("scale", torch.ones(INPUTS))
        # Training starts from the mid's own envelope.
        nn.init.zeros_(self.output.weight)
        nn.init.zeros_(self.output.bias)

    def standardized(self, context: Tensor) -> Tensor:
        return (inputs(context) - self.mean) * self.scale

    def forward(self, context: Tensor) -> Tensor:
        values = self.standardized(context)
        for layer in self.hidden:
            values = layer(self.dropout(values)).sigmoid()
        steps = self.output(values).float()

        # An LSF moves in units of the room around it. A given step then changes the spectrum by
        # about the same number of dB, however sharp the peak that it belongs to.
        mid = context[:, CONTEXT_FRAMES]
        room = gaps(mid[:, :ORDER])
        below, above = room[:, :-1], room[:, 1:]
        lsf = stabilize(mid[:, :ORDER] + steps[:, :ORDER] * below * above / (below + above))
        return torch.cat([lsf, mid[:, ORDER:] + LEVEL_STEP_DB * steps[:, ORDER:]], dim=1)

    def named_layers(self) -> dict[str, nn.Module]:
        return {f"hidden.{i}": layer for i, layer in enumerate(self.hidden)} | {
            "output": self.output}


def to_file(network: Network, weight_type: str) -> Gguf:
    contents = Gguf(KIND, VERSION, {"soundstage.layers": len(network.hidden)})
    state = {name: value.cpu().numpy() for name, value in network.state_dict().items()}
    for name in ("mean", "scale"):
        contents.tensors[f"input.{name}"] = pack(state[name][None], "f32")
    for name in network.named_layers():
        contents.add_dense(name, state[f"{name}.weight"], state[f"{name}.bias"], weight_type)
    return contents


def from_file(contents: Gguf) -> Network:
    """With the weights as the C code sees them."""
    units = contents.tensors["hidden.0.bias"].shape[1]
    network = Network(int(contents.values["soundstage.layers"]), units)
    state = {name: unpack(contents.tensors[f"input.{name}"])[0] for name in ("mean", "scale")}
    for name in network.named_layers():
        state[f"{name}.weight"], state[f"{name}.bias"] = contents.dense(
            name, ENVELOPE if name == "output" else units)
    network.load_state_dict({name: torch.from_numpy(value) for name, value in state.items()})
    return network.eval()

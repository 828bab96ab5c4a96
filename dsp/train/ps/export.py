"""Moves the weights of psdecode's networks to and from GGUF files (docs/formats.md)."""

import dataclasses

import torch
from torch import nn

from gguf_file import Gguf, pack, unpack
from ps.networks import NETWORKS, Network, Shape

MODEL_VERSION = 2


def _parameters_outside_layers(network: Network) -> dict[str, nn.parameter.Parameter]:
    return {name: parameter for name, parameter in network.named_parameters()
            if not name.endswith((".weight", ".bias"))}


def to_gguf(network: Network, generator: str, shape: Shape, weight_type: str) -> Gguf:
    contents = Gguf(f"ps-{generator}", MODEL_VERSION,
                    {f"soundstage.{key}": size for key, size in dataclasses.asdict(shape).items()})
    # The head is small, and an error in it builds up from frame to frame.
    head_type = "f16" if weight_type == "q8_0" else weight_type
    table_type = "q8_0" if weight_type == "i16" else weight_type
    for name, layer in network.named_modules():
        if isinstance(layer, nn.Linear):
            contents.add_dense(
                name, layer.weight.detach().cpu().numpy(), layer.bias.detach().cpu().numpy(),
                head_type if name.startswith("head_") else weight_type)
    for name, parameter in _parameters_outside_layers(network).items():
        matrix = parameter.detach().cpu().view(-1, parameter.shape[-1]).numpy()
        contents.tensors[name] = pack(matrix, table_type if name == "tokens" else "f32")
    return contents


def from_gguf(contents: Gguf) -> Network:
    """The network with its weights as the C code sees them."""
    shape = Shape(*(int(contents.values[f"soundstage.{size.name}"])
                    for size in dataclasses.fields(Shape)))
    network = NETWORKS[contents.kind.removeprefix("ps-")](shape, 0)
    weights = {name: unpack(contents.tensors[name]).reshape(parameter.shape)
               for name, parameter in _parameters_outside_layers(network).items()}
    for name, layer in network.named_modules():
        if isinstance(layer, nn.Linear):
            weights[f"{name}.weight"], weights[f"{name}.bias"] = contents.dense(
                name, layer.out_features)
    network.load_state_dict({name: torch.from_numpy(array) for name, array in weights.items()})
    return network.eval()

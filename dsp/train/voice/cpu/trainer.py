"""A network's loss and gradients on a CPU, by way of trainer.c."""

import ctypes
from concurrent.futures import ThreadPoolExecutor
from ctypes import byref, c_bool, c_size_t, c_void_p
from functools import reduce

import torch
from torch import Tensor, nn

from voice.examples import Example, library
from voice.loss import loss_of_errors
from voice.network import Network

# Of every layer's sizes, and of a scene's steps.
SIZE_MULTIPLE = 32
MOST_LAYERS = 7 + 2 * 8


class _Dense(ctypes.Structure):
    _fields_ = [("inputs", c_size_t), ("outputs", c_size_t), ("arrays", c_void_p * 6)]


class _Model(ctypes.Structure):
    _fields_ = [("steps", c_size_t), ("blocks", c_size_t), ("layers", _Dense * MOST_LAYERS),
                ("band_biases", c_void_p), ("band_bias_gradient", c_void_p)]


class _Steps(ctypes.Structure):
    _fields_ = [("steps", c_size_t), ("patches", c_void_p), ("loudness", c_void_p),
                ("best_shares", c_void_p), ("knows_singing", c_bool)]


class _Worker:
    """Has padded copies of the parameters, and gradients of its own."""

    def __init__(self, network: Network, steps: int) -> None:
        self._copies: dict[Tensor, Tensor] = {}
        self.gradients: dict[Tensor, Tensor] = {}
        self._arrays: list[Tensor] = []
        layers = [network.read, network.band_gates, network.gather, network.scatter,
                  network.late_gates, network.hidden, network.verdict,
                  *(layer for layer in network.blocks.modules() if isinstance(layer, nn.Linear))]
        model = _Model(steps, len(network.blocks),
                       (_Dense * MOST_LAYERS)(*map(self._dense, layers)),
                       *self._twins(network.band_biases, len(network.band_biases)))
        library().stage_trainer_new.restype = c_void_p
        self._trainer = c_void_p(library().stage_trainer_new(byref(model)))

    def _twins(self, parameter: Tensor | None, *shape: int) -> tuple[int, int]:
        copy, gradient = torch.zeros(shape), torch.zeros(shape)
        self._arrays += copy, gradient
        if parameter is not None:
            self._copies[parameter] = copy[..., :parameter.shape[-1]]
            self.gradients[parameter] = gradient[..., :parameter.shape[-1]]
        return copy.data_ptr(), gradient.data_ptr()

    def _dense(self, layer: nn.Linear) -> _Dense:
        inputs, outputs = layer.in_features + -layer.in_features % SIZE_MULTIPLE, layer.out_features
        values, gradients = zip(self._twins(layer.weight, outputs, inputs),
                                self._twins(layer.bias, outputs))
        return _Dense(inputs, outputs, (c_void_p * 6)(*values, *gradients))

    def run(self, examples: list[Example], weight: float, learns: bool) -> float:
        torch.set_flush_denormal(True)
        for parameter, copy in self._copies.items():
            copy.copy_(parameter.data)
            self.gradients[parameter].zero_()
        library().stage_trainer_prepare(self._trainer)
        total = 0.0
        for each in examples:
            scene = _Steps(len(each.patches), *(field.ctypes.data for field in each[:3]),
                           bool(each.knows_singing))
            errors = torch.empty(2, 2, requires_grad=True)
            library().stage_trainer_forward(self._trainer, byref(scene),
                                            c_void_p(errors.data_ptr()))
            loss = weight * loss_of_errors(errors, each)
            if learns:
                gradient = torch.autograd.grad(loss, errors)[0].contiguous()
                library().stage_trainer_backward(
                    self._trainer, byref(scene), c_void_p(gradient.data_ptr()))
            total += loss.item()
        return total

    def close(self) -> None:
        library().stage_trainer_free(self._trainer)


class CpuTrainer:
    """Each thread takes a part of the batch."""

    def __init__(self, network: Network, steps: int, threads: int) -> None:
        self._workers = [_Worker(network, steps) for _ in range(threads)]
        self._threads = ThreadPoolExecutor(threads)

    def loss(self, batch: list[Example]) -> Tensor:
        """The mean loss. Unless gradients are off, it sets the network's."""
        count, learns = len(self._workers), torch.is_grad_enabled()
        loss = sum(self._threads.map(
            lambda i: self._workers[i].run(batch[i::count], 1 / len(batch), learns), range(count)))
        for parameter in self._workers[0].gradients if learns else ():
            parameter.grad = reduce(
                torch.add, (worker.gradients[parameter] for worker in self._workers)).contiguous()
        return torch.tensor(loss)

    def close(self) -> None:
        self._threads.shutdown()
        for worker in self._workers:
            worker.close()

"""Muon (Jordan et al., 2024): a matrix moves along its momentum, made orthogonal. It needs fewer
steps than AdamW, which here moves the vectors. Both take the same learning rate."""

from collections.abc import Iterable
from typing import Any

import torch
from torch import Tensor

MOMENTUM, SQUARE_MOMENTUM = 0.9, 0.98
NEWTON_SCHULZ = 3.4445, -4.7750, 2.0315
ITERATIONS = 5
# The size of AdamW's typical step, in learning rates.
STEP_RMS = 0.2


def _orthogonal(matrix: Tensor, number_type: torch.dtype) -> Tensor:
    if matrix.shape[0] > matrix.shape[1]:
        return _orthogonal(matrix.T, number_type).T
    a, b, c = NEWTON_SCHULZ
    x = (matrix / (matrix.square().sum().sqrt() + 1e-12)).to(number_type).contiguous()
    for _ in range(ITERATIONS):
        gram = x @ x.T
        x = a * x + (b * gram + c * (gram @ gram)) @ x
    return x


class Muon(torch.optim.Optimizer):
    def __init__(self, parameters: Iterable[Tensor], weight_decay: float,
                 number_type: torch.dtype) -> None:
        super().__init__(parameters, {"lr": 0.0})
        self.weight_decay, self.number_type = weight_decay, number_type

    def step(self, closure: Any = None) -> None:
        for group in self.param_groups:
            for parameter in group["params"]:
                self._move(parameter.data, parameter.grad, self.state[parameter], group["lr"])

    def _move(self, values: Tensor, gradient: Tensor, state: dict[str, Tensor],
              rate: float) -> None:
        mean = state.setdefault("mean", torch.zeros_like(values)).lerp_(gradient, 1 - MOMENTUM)
        if values.dim() == 2:
            direction = _orthogonal(gradient.lerp(mean, MOMENTUM), self.number_type)
            values.mul_(1 - rate * self.weight_decay)
            values.add_(direction.float(), alpha=-rate * STEP_RMS * max(values.shape) ** 0.5)
        else:
            square = state.setdefault("square", gradient.square())
            square.lerp_(gradient.square(), 1 - SQUARE_MOMENTUM)
            values.addcdiv_(mean, square.sqrt() + 1e-8, value=-rate)

"""Pre-trains sigmoid layers as a stack of restricted Boltzmann machines (RBMs)."""

from collections.abc import Callable, Sequence

import numpy as np
import torch
from torch import Tensor, nn

import loop

MOMENTUM = 0.9
WEIGHT_COST = 2e-4
FIRST_WEIGHT_DEVIATION = 0.01
# Binary visible units bound the reconstruction, so they stand a higher rate than Gaussian ones.
BERNOULLI_RATE_FACTOR = 10


def _contrast(layer: nn.Module, visible_bias: Tensor, visible: Tensor, gaussian: bool,
              random: np.random.Generator) -> tuple[list[Tensor], float]:
    """One step of contrastive divergence: the gradients, and the reconstruction error."""
    hidden = layer(visible).sigmoid()
    thresholds = torch.from_numpy(random.random(tuple(hidden.shape), np.float32))
    states = (hidden > thresholds.to(hidden.device)).to(hidden)
    echo = states @ layer.get_parameter("weight") + visible_bias
    echo = echo if gaussian else echo.sigmoid()
    hidden_echo = layer(echo).sigmoid()
    gradients = [(hidden_echo.T @ echo - hidden.T @ visible) / len(visible),
                 (hidden_echo - hidden).mean(0), (echo - visible).mean(0)]
    return gradients, float((echo - visible).square().mean())


@torch.no_grad()
def pretrain(layers: Sequence[nn.Module], draw: Callable[[np.random.Generator], Tensor],
             steps: int, learning_rate: float, seed: int) -> list[float]:
    """Trains each layer in turn on the output of those below; returns their reconstruction errors.

    `draw` gives a batch of inputs with unit variance: the first RBM is Gaussian-Bernoulli, and the
    others are Bernoulli-Bernoulli.
    """
    random, final_errors = np.random.default_rng(seed), []
    for depth, layer in enumerate(layers):
        weight, bias = layer.get_parameter("weight"), layer.get_parameter("bias")
        weight.normal_(0, FIRST_WEIGHT_DEVIATION)
        bias.zero_()
        visible_bias = torch.zeros_like(weight[0])
        parameters = [weight, bias, visible_bias]
        optimizer = torch.optim.SGD(parameters, momentum=MOMENTUM, weight_decay=WEIGHT_COST,
                                    lr=learning_rate * (BERNOULLI_RATE_FACTOR if depth else 1))
        errors = []
        for _ in range(steps):
            with loop.mixed_precision(weight.device):
                visible = draw(random)
                for lower in layers[:depth]:
                    visible = lower(visible).sigmoid()
                gradients, error = _contrast(layer, visible_bias, visible, depth == 0, random)
            for parameter, gradient in zip(parameters, gradients):
                parameter.grad = gradient.float()
            optimizer.step()
            errors.append(error)
        final_errors.append(float(np.mean(errors[-1 - steps // 10:])))
        print(f"RBM {depth + 1}/{len(layers)}  reconstruction error {errors[0]:.4f} at first, "
              f"{final_errors[-1]:.4f} at last", flush=True)
    return final_errors

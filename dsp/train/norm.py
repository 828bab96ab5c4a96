"""The networks' norm. Its twin is `normalize` in dsp/nn/kernels.h."""

import torch
from torch import Tensor

EPSILON = 1e-5


def normalize(values: Tensor) -> Tensor:
    return values * torch.rsqrt((values * values).mean(-1, keepdim=True) + EPSILON)

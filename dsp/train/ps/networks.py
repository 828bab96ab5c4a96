"""The three networks of psdecode, as dsp/ps/neural runs them."""

import math
from dataclasses import dataclass

import torch
from torch import Tensor, nn

import ps.context
from loop import Dropout
from ps.context import CUES, ESTIMATES, SERIES, Context
from ps.data import BANDS, FEATURE_KINDS, FEATURES, IC_STEPS, IID_STEPS, Batch
from ps.styles import ORIGINS, STEPS_PER_UNIT
from ps.transformer import Transformer

BAND_CHANNELS = 16  # what the transformer tells the head about each band
BAND_FEATURES = FEATURE_KINDS + 2
MASK_ROW = IID_STEPS + IC_STEPS
ROWS_PER_BAND = MASK_ROW + 1
IID_OUTPUTS = IID_STEPS + 1 + ESTIMATES
IC_OUTPUTS = IC_STEPS + 1 + ESTIMATES + 2
MAX_LOG_SHARPNESS = 5
# For the regression. With the paper's half, the best IID is always 0; with none, it overfits.
MIRRORED_SHARE = 0.2
# Least squares gives an image that varies far less than real ones. Tuned on the validation split.
IID_WIDENING, IC_WIDENING = 2.0, 1.25


@dataclass
class Shape:
    width: int
    layers: int
    span: int  # the frames that attention covers
    head_width: int


class Network(nn.Module):
    """The audio's projection (phi of Eq. 2) and the transformer."""

    def __init__(self, shape: Shape, dropout: float, frames: int, lead: int = 0) -> None:
        super().__init__()
        self.frames, self.lead = frames, lead  # of a training example
        self.dropout = Dropout(dropout)
        self.audio_in = nn.Linear(FEATURES, 2 * shape.width)
        self.audio_out = nn.Linear(2 * shape.width, shape.width)
        self.transformer = Transformer(shape.width, shape.layers, shape.span, self.dropout)

    def hear(self, features: Tensor) -> Tensor:
        rows: Tensor = self.audio_out(self.dropout(self.audio_in(features).relu()))
        return rows

    def loss(self, batch: Batch) -> Tensor:
        raise NotImplementedError


class Regression(Network):
    """Section 4.1."""

    def __init__(self, shape: Shape, dropout: float) -> None:
        super().__init__(shape, dropout, 2 * shape.span)
        self.image_in = nn.Linear(shape.width, 2 * shape.width)
        self.image_out = nn.Linear(2 * shape.width, 2 * BANDS)

    def forward(self, features: Tensor) -> Tensor:
        """Laid out like Batch.image()."""
        hidden = self.image_in(self.transformer(self.hear(features))).relu()
        image: Tensor = self.image_out(self.dropout(hidden))
        return image.view(*image.shape[:2], 2, BANDS).permute(2, 0, 1, 3).float()

    def loss(self, batch: Batch) -> Tensor:
        """The mean squared error, were left and right swapped in MIRRORED_SHARE of the examples.

        Swapping them at random would add noise that drowns what there is to learn.
        """
        guess, image = self.forward(batch.features), batch.image()
        mirrored = torch.stack([-image[0], image[1]])
        return torch.lerp((guess - image).square(), (guess - mirrored).square(),
                          MIRRORED_SHARE).mean()

    def widen(self, sample: Batch) -> None:
        """After training, scales IID about the centre, and IC about its mean in `sample`."""
        mean_ic = sample.image()[1].mean((0, 1))
        gains = mean_ic.new_tensor([IID_WIDENING, IC_WIDENING]).repeat_interleave(BANDS)
        with torch.no_grad():
            self.image_out.weight.mul_(gains[:, None])
            self.image_out.bias.mul_(gains)
            self.image_out.bias[BANDS:] -= (IC_WIDENING - 1) * mean_ic


def _on_columns(layer: nn.Linear, columns: Tensor) -> Tensor:
    return torch.addmm(layer.bias[:, None], layer.weight, columns)


def _log_probabilities(outputs: Tensor, estimates: Tensor, coordinate: int) -> Tensor:
    """A free logit for each step, and a peak at a blend of the estimates."""
    free, sharpness, blend = outputs.split_with_sizes(
        [len(outputs) - 1 - len(estimates), 1, len(estimates)])
    steps = torch.arange(len(free), device=free.device)[:, None]
    grid = (steps - ORIGINS[coordinate]) / STEPS_PER_UNIT[coordinate]
    distance = (grid - (blend * estimates).sum(0)).abs()
    return torch.log_softmax(free - sharpness.clamp(max=MAX_LOG_SHARPNESS).exp() * distance, 0)


class TokenNetwork(Network):
    """Eq. 2, and a small head that gives the odds of one band's IID, and of its IC given that."""

    def __init__(self, shape: Shape, dropout: float, frames: int, lead: int = 0) -> None:
        super().__init__(shape, dropout, frames, lead)
        # Neighbouring steps start out with like embeddings.
        ramps = torch.zeros(ROWS_PER_BAND, 3)
        ramps[:IID_STEPS, 0] = torch.linspace(-3, 3, IID_STEPS)
        ramps[IID_STEPS:MASK_ROW, 1] = torch.linspace(-1, 2, IC_STEPS)
        ramps[MASK_ROW, 2] = 0.5
        self.tokens = nn.parameter.Parameter(
            (ramps @ torch.randn(BANDS, 3, shape.width) * 0.05).flatten(0, 1))
        self.no_audio = nn.parameter.Parameter(torch.zeros(shape.width))
        self.style = nn.Linear(SERIES * BANDS, shape.width)
        self.bands = nn.Linear(shape.width, BANDS * BAND_CHANNELS)
        self.head_in = nn.Linear(
            BAND_CHANNELS + BAND_FEATURES + 2 * ESTIMATES + CUES, shape.head_width)
        self.head_middle = nn.Linear(shape.head_width, shape.head_width)
        self.head_out = nn.Linear(shape.head_width, IID_OUTPUTS + IC_OUTPUTS)
        with torch.no_grad():
            self.head_out.weight *= 0.1
            for sharpness in (IID_STEPS, IID_OUTPUTS + IC_STEPS):
                self.head_out.bias[sharpness:sharpness + 3] = torch.tensor([1, 1, 0.5])

    def embed(self, batch: Batch, steps: Tensor, known: Tensor) -> Tensor:
        chosen = torch.stack([steps[0], IID_STEPS + steps[1]], -1).where(
            known[..., None], steps.new_tensor(MASK_ROW))
        one_hot = batch.features.new_zeros(*steps.shape[1:], ROWS_PER_BAND).scatter_(3, chosen, 1)
        audio = self.hear(batch.features).float().where(batch.heard[:, None, None], self.no_audio)
        style = self.style(batch.style.permute(1, 2, 0, 3).flatten(2))
        rows: Tensor = audio + self.dropout(one_hot.flatten(2) @ self.tokens + style)
        return rows

    def predict(self, batch: Batch, rows: Tensor, context: Context) -> tuple[Tensor, Tensor]:
        """Log-probabilities, as step by cell: long rows are what PyTorch is fast at."""
        features = batch.features[:, self.lead:] * batch.heard[:, None, None]
        features = features.view(*rows.shape[:2], FEATURE_KINDS, BANDS).permute(2, 0, 1, 3)
        features = features.contiguous()
        slopes = [ps.context.below(features[:1]) - features[:1],
                  ps.context.above(features[:1]) - features[:1]]
        told = self.bands(rows).view(-1, BAND_CHANNELS).t()
        local = torch.cat([features, *slopes, context.estimates.flatten(0, 1), context.cues])
        told_weight, local_weight = self.head_in.weight.split_with_sizes(
            [BAND_CHANNELS, len(local)], 1)
        hidden = torch.addmm(self.head_in.bias[:, None], local_weight, local.flatten(1))
        hidden = torch.addmm(hidden, told_weight, told).relu_()
        outputs = _on_columns(self.head_out, _on_columns(self.head_middle, hidden).relu_()).float()

        iid_outputs, ic_outputs = outputs.split_with_sizes([IID_OUTPUTS, IC_OUTPUTS])
        iid = ps.context.coordinates(batch.steps)[:1]
        ic_estimates = torch.cat(
            [context.estimates[:, 1], iid.abs(), (iid - context.previous_iid()).abs()])
        return (_log_probabilities(iid_outputs, context.estimates[:, 0].flatten(1), 0),
                _log_probabilities(ic_outputs, ic_estimates.flatten(1), 1))

    def losses(self, batch: Batch) -> Tensor:
        """One for each example."""
        raise NotImplementedError

    def loss(self, batch: Batch) -> Tensor:
        weights = batch.weights()
        return (self.losses(batch) * weights).sum() / weights.sum()

    @staticmethod
    def cross_entropy(batch: Batch, predictions: tuple[Tensor, Tensor]) -> Tensor:
        """Of each fused token: example, frame, band."""
        iid, ic = (odds.gather(0, steps.view(1, -1))
                   for odds, steps in zip(predictions, batch.steps))
        return -(iid + ic).view(batch.chance.shape)


class Autoregressive(TokenNetwork):
    """Section 3.2. The transformer sees the frames before; the head sees the bands below."""

    def __init__(self, shape: Shape, dropout: float) -> None:
        super().__init__(shape, dropout, 3 * shape.span // 2)

    def forward(self, batch: Batch) -> tuple[Tensor, Tensor]:
        memory = ps.context.remember(batch, batch.steps.shape[2] - 1)
        previous = torch.cat([batch.past[:, :, -1:].long(), batch.steps[:, :, :-1]], 2)
        rows = self.transformer(self.embed(batch, previous, memory.fill[0] > 0))
        return self.predict(batch, rows, ps.context.causal_context(memory, batch.steps))

    def losses(self, batch: Batch) -> Tensor:
        return self.cross_entropy(batch, self.forward(batch)).mean((1, 2))


class Masked(TokenNetwork):
    """Section 3.3. A patch is `span` frames, of which the first half is finished."""

    def __init__(self, shape: Shape, dropout: float) -> None:
        super().__init__(shape, dropout, shape.span // 2, shape.span // 2)

    def forward(self, batch: Batch, known: Tensor) -> tuple[Tensor, Tensor]:
        memory = ps.context.remember(batch, 0)
        steps = torch.cat([batch.past[:, :, -self.lead:].long(), batch.steps], 2)
        has_past = (batch.past_frames > 0)[:, None, None]
        rows = self.embed(batch, steps, torch.cat([has_past.expand_as(known), known], 1))
        # The finished half does not see the new one, so sampling computes it only once.
        new = torch.arange(2 * self.lead, device=known.device) >= self.lead
        visible = (new[:, None] == new) | (new[:, None] & has_past)
        rows = self.transformer(rows, visible)[:, self.lead:]
        context = ps.context.patch_context(memory, batch.steps, known.float())
        return self.predict(batch, rows, context)

    def losses(self, batch: Batch) -> Tensor:
        # The cosine schedule, spread evenly over the batch from a patch that is wholly masked.
        size = len(batch.chance)
        shares = torch.cos(math.pi / 2 * torch.arange(size, device=batch.chance.device) / size)
        masked = batch.chance < shares[:, None, None]
        entropy = self.cross_entropy(batch, self.forward(batch, ~masked))
        return (entropy * masked).sum((1, 2)) / masked.sum((1, 2)).clamp(min=1)


NETWORKS: dict[str, type[Regression | Autoregressive | Masked]] = {
    "regression": Regression, "autoregressive": Autoregressive, "masked": Masked}

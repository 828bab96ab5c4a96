"""The transformer that dsp/nn/transformer.c runs."""

import torch
from torch import Tensor, nn

from loop import Dropout
from norm import normalize

HEAD_SIZE = 32
EXPANSION = 3
UNSEEN = -1e4  # added to a score, it leaves no attention


class Block(nn.Module):
    """Positions enter as a learnt score for each distance, so a stream may be of any length."""

    def __init__(self, width: int, span: int, dropout: Dropout) -> None:
        super().__init__()
        self.heads = width // HEAD_SIZE
        self.attention_in = nn.Linear(width, 3 * width)
        self.attention_out = nn.Linear(width, width)
        self.expand = nn.Linear(width, EXPANSION * width)
        self.contract = nn.Linear(EXPANSION * width, width)
        slopes = 0.5 ** torch.linspace(0, 6, self.heads)
        self.distance = nn.parameter.Parameter(
            -slopes[:, None] * torch.arange(1 - span, span).abs())
        self.dropout = dropout

    def forward(self, rows: Tensor, distances: Tensor, unseen: Tensor) -> Tensor:
        batch, length, _ = rows.shape
        query, key, value = self.attention_in(normalize(rows)).view(
            batch, length, 3, self.heads, HEAD_SIZE).permute(2, 0, 3, 1, 4).contiguous()
        scores = (query * HEAD_SIZE**-0.5) @ key.transpose(2, 3)
        scores = scores + (self.distance[:, distances] + unseen)
        mixed = (scores.softmax(-1) @ value).transpose(1, 2).reshape(rows.shape)
        rows = rows + self.dropout(self.attention_out(mixed))
        hidden = self.expand(normalize(rows)).relu()
        output: Tensor = rows + self.dropout(self.contract(hidden))
        return output


class Transformer(nn.Module):
    def __init__(self, width: int, layers: int, span: int, dropout: Dropout) -> None:
        super().__init__()
        self.span = span
        self.blocks = nn.ModuleList(Block(width, span, dropout) for _ in range(layers))

    def forward(self, rows: Tensor, visible: Tensor | None = None) -> Tensor:
        """`visible` is batch by query by key. By default a row sees `span` rows, up to itself."""
        positions = torch.arange(rows.shape[1], device=rows.device)
        distances = positions[:, None] - positions
        if visible is None:
            visible = ((distances >= 0) & (distances < self.span))[None]
        unseen = UNSEEN * ~visible[:, None]
        distances = distances.clamp(1 - self.span, self.span - 1) + self.span - 1
        for block in self.blocks:
            rows = block(rows, distances, unseen)
        return normalize(rows)

"""What the known tokens say about one band of one frame: dsp/ps/neural/patch.c in batches."""

from dataclasses import dataclass

import torch
import torch.nn.functional as F
from torch import Tensor
from torch.amp.autocast_mode import autocast

from ps.data import BANDS, Batch
from ps.styles import ORIGINS, STEPS_PER_UNIT

DECAYS = (0.0, 0.6, 0.96)  # a frame: the last frame, a fast mean and a slow one
SERIES = 4  # both coordinates, and how far each moved since the frame before
ESTIMATES = 10
CUES = 16


def coordinates(steps: Tensor) -> Tensor:
    return torch.stack([(steps[i].float() - ORIGINS[i]) / STEPS_PER_UNIT[i] for i in range(2)])


@dataclass
class Memory:
    """The style, and running means of the finished frames' offsets from it."""

    style: Tensor  # series, example, 1, band
    means: Tensor  # decay, series, example, frame, band
    fill: Tensor   # decay, example, frame, 1: from 0 at the start of a stream to 1


def remember(batch: Batch, frames: int) -> Memory:
    """The memory after the past, and then after each of the first `frames` new frames."""
    length, device = batch.past.shape[2], batch.past.device
    steps = torch.cat([batch.past, batch.steps[:, :, :frames].to(batch.past)], 2)
    points = coordinates(steps) - batch.style[:2]
    times = torch.arange(points.shape[2], device=device)
    age = (times + batch.past_frames[:, None] - length)[..., None]
    moves = points.diff(dim=2, prepend=points[:, :, :1]).abs() * (age > 0)
    series = torch.cat([points * (age >= 0), moves])

    decays = torch.tensor(DECAYS, device=device)
    with autocast(device.type, enabled=False):
        weights = (1 - decays[:, None]) * decays[:, None] ** (length - 1 - times[:length])
        sums = [(weights @ series[:, :, :length]).permute(2, 0, 1, 3).contiguous()]
    decays = decays.view(-1, 1, 1, 1)
    for frame in series[:, :, length:].unbind(2):
        sums.append(torch.lerp(sums[-1], frame, 1 - decays))
    fill = 1 - decays ** (age[:, length - 1:] + 1)
    return Memory(batch.style, torch.stack(sums, 3) / fill.clamp(min=1e-6)[:, None], fill)


def below(cells: Tensor) -> Tensor:
    return F.pad(cells[..., :-1], (1, 0))


def above(cells: Tensor) -> Tensor:
    return F.pad(cells[..., 1:], (0, 1))


@dataclass
class Context:
    estimates: Tensor  # estimate, coordinate, example, frame, band
    cues: Tensor       # cue, example, frame, band

    def previous_iid(self) -> Tensor:
        return self.estimates[0, 0] + self.estimates[1, 0]


def _context(memory: Memory, estimates: list[Tensor], cues: list[Tensor], like: Tensor) -> Context:
    slow = memory.means[-1, :2]
    estimates = [memory.style[:2], *estimates, memory.means[1, :2], slow]
    cues = [*cues, memory.fill[0], memory.fill[-1], *(below(slow) + above(slow)),
            *memory.means[1:, 2:].flatten(0, 1), *memory.style[2:]]
    return Context(torch.stack([estimate.expand_as(like).contiguous() for estimate in estimates]),
                   torch.stack([cue.expand_as(like[0]).contiguous() for cue in cues]))


def causal_context(memory: Memory, steps: Tensor) -> Context:
    """Each frame is a patch of its own, in which a band knows the bands below it."""
    offsets, earlier = coordinates(steps) - memory.style[:2], memory.means[0, :2]
    bands = torch.arange(BANDS, device=steps.device).float()
    none = bands * 0
    frame_mean = below(offsets.cumsum(-1)) / bands.clamp(min=1)
    return _context(
        memory, [earlier, none, below(offsets), none, below(offsets - earlier), none, frame_mean],
        [memory.fill[0], none, bands.clamp(max=1), none, none, bands / BANDS], offsets)


def _nearest(offsets: Tensor, known: Tensor, edge: Tensor, edge_known: Tensor) -> list[Tensor]:
    """The nearest known offset in the frames before each one, and 1 over its distance."""
    offset = [edge.expand_as(offsets[:, :, 0]).contiguous()]
    distance = [1 / edge_known.expand_as(known[:, 0])]
    for frame in range(known.shape[1] - 1):
        offset.append(torch.lerp(offset[-1], offsets[:, :, frame], known[:, frame]))
        distance.append(torch.where(known[:, frame] > 0, 1, distance[-1] + 1))
    return [torch.stack(offset, 2), 1 / torch.stack(distance, 1)]


def patch_context(memory: Memory, steps: Tensor, known: Tensor) -> Context:
    """`known` is 1 for the tokens that are not masked, else 0."""
    offsets = (coordinates(steps) - memory.style[:2]) * known
    last, none = memory.means[0, :2, :, 0], offsets.new_zeros(())
    earlier, earlier_closeness = _nearest(offsets, known, last, memory.fill[0, :, 0])
    later, later_closeness = _nearest(offsets.flip(2), known.flip(1), none, none)
    moves = offsets - earlier * known
    band_mean, frame_mean = (
        offsets.sum(axis, True) / known.sum(axis, True).clamp(min=1) for axis in (-2, -1))
    return _context(
        memory,
        [earlier, later.flip(2), below(offsets), above(offsets), below(moves) + above(moves),
         band_mean, frame_mean],
        [earlier_closeness, later_closeness.flip(1), below(known), above(known),
         known.mean(-2, True), known.mean(-1, True)], offsets)

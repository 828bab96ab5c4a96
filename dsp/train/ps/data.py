"""Draws batches from the rows of dsp/ps/neural/examples.h."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

import ps.styles
from gguf_file import Array, FileError

BANDS = 34
FEATURE_KINDS = 4
FEATURES = FEATURE_KINDS * BANDS
FEATURE_STEPS_PER_UNIT = 32
IID_STEPS, IC_STEPS = 31, 8
CENTRE_STEP = IID_STEPS // 2
_RIGHT_TO_LEFT_DB = (2, 4, 6, 8, 10, 13, 16, 19, 22, 25, 30, 35, 40, 45, 50)
IID_DB = (*(-db for db in reversed(_RIGHT_TO_LEFT_DB)), 0, *_RIGHT_TO_LEFT_DB)
IC = (1, 0.937, 0.84118, 0.60092, 0.36764, 0, -0.589, -1)
IID_WEIGHT, IID_CLIP_DB = 0.15, 20  # lambda and epsilon of Eq. 3

# Streams are short, long or just beginning, so examples come with as varied a past.
MAX_PAST_FRAMES = 128
NO_PAST_SHARE, FULL_PAST_SHARE = 0.15, 0.6
DEGRADED_SHARE = 0.5
DROPPED_AUDIO_SHARE = 0.1  # for classifier-free guidance (section 3.2)


@dataclass
class Batch:
    features: Tensor  # example, frame, feature; the frames are `lead` past ones and then the new
    steps: Tensor     # IID or IC, example, new frame, band
    past: Tensor      # the same for the frames before them
    past_frames: Tensor  # example: how many of those, counted from the last, are real
    style: Tensor     # series, example, 1, band
    heard: Tensor     # example: false where the audio is withheld
    chance: Tensor    # example, new frame, band: uniform in [0, 1), for masking

    def image(self) -> Tensor:
        """The steps as the measures see them: weighted, clipped IID, and IC."""
        iid = IID_WEIGHT * self.features.new_tensor(IID_DB).clamp(-IID_CLIP_DB, IID_CLIP_DB)
        return torch.stack([iid[self.steps[0]], self.features.new_tensor(IC)[self.steps[1]]])

    def weights(self) -> Tensor:
        """Eq. 3, for each example."""
        return 1 + self.image().flatten(2).std(2).sum(0)


class Sampler:
    """Cuts `frames` new frames, and the features of `lead` frames before them, from tracks."""

    def __init__(self, tracks: list[Array], frames: int, lead: int, device: torch.device,
                 mirror: bool = True) -> None:
        self.tracks = [rows for rows in tracks if len(rows) >= lead + frames]
        self.frames, self.lead, self.device, self.mirror = frames, lead, device, mirror
        if not self.tracks or tracks[0].shape[1] != 2 * (FEATURES + BANDS):
            raise FileError("the features have the wrong shape, or too few frames")
        self.styles = [ps.styles.measure(rows[:, -2 * BANDS:].reshape(-1, 2, BANDS))
                       for rows in self.tracks]

    def heard(self) -> list[Array]:
        """The mean features of the sections that `styles` describes: section, kind, band."""
        return [np.array([section.mean(0) for section in ps.styles.sections(rows[:, :FEATURES])])
                .reshape(-1, FEATURE_KINDS, BANDS) / FEATURE_STEPS_PER_UNIT for rows in self.tracks]

    def _past_frames(self, random: np.random.Generator, available: int) -> int:
        draw = random.random()
        if draw < NO_PAST_SHARE:
            return 0
        wanted = MAX_PAST_FRAMES if draw > 1 - FULL_PAST_SHARE else random.integers(MAX_PAST_FRAMES)
        return min(max(int(wanted), self.lead), available)

    def draw(self, random: np.random.Generator, size: int, augment: bool,
             other_audio: bool = False) -> Batch:
        """With `other_audio`, the same images come with the audio of the next track."""
        features = np.zeros((size, self.lead + self.frames, FEATURES), np.int8)
        steps = np.zeros((size, MAX_PAST_FRAMES + self.frames, 2 * BANDS), np.int8)
        past_frames = np.zeros(size, np.int64)
        style = np.zeros((size, *self.styles[0].shape[1:]), np.float32)
        for i, track in enumerate(random.integers(len(self.tracks), size=size)):
            rows = self.tracks[track]
            start = int(random.integers(self.lead, len(rows) - self.frames + 1))
            past = past_frames[i] = self._past_frames(random, start)
            steps[i, MAX_PAST_FRAMES - past:] = rows[start - past:start + self.frames, -2 * BANDS:]
            style[i] = self.styles[track][start * len(self.styles[track]) // len(rows)]
            if random.random() < 0.5 and self.mirror:
                style[i, 0] *= -1
                steps[i, :, :BANDS] = 2 * CENTRE_STEP - steps[i, :, :BANDS]
            if other_audio:
                rows = self.tracks[(track + 1) % len(self.tracks)]
                start = min(start, len(rows) - self.frames)
            column = FEATURES if augment and random.random() < DEGRADED_SHARE else 0
            features[i] = rows[start - self.lead:start + self.frames, column:column + FEATURES]

        def tensor(array: Array) -> Tensor:
            return torch.from_numpy(np.ascontiguousarray(array)).to(self.device)

        split = steps.reshape(size, -1, 2, BANDS).transpose(2, 0, 1, 3)
        return Batch(
            features=tensor(features).float() / FEATURE_STEPS_PER_UNIT,
            steps=tensor(split[:, :, MAX_PAST_FRAMES:]).long(),
            past=tensor(split[:, :, :MAX_PAST_FRAMES]),
            past_frames=tensor(past_frames),
            style=tensor(style.transpose(1, 0, 2)[:, :, None]),
            heard=tensor(random.random(size) >= DROPPED_AUDIO_SHARE * augment),
            chance=tensor(random.random((size, self.frames, BANDS), np.float32)))

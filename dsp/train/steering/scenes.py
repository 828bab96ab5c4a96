"""Surround mixes whose truth is known, folded to stereo. No two are alike."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from scipy import fft, ndimage, signal  # type: ignore[import]

from draws import Random, gain_between, one_of
from gguf_file import Array
from sources import RATE_HZ
from steering.bridge import IMAGINARY, LEFT, REAL, RIGHT, Analyser
from steering.network import ENCODED_FAR, ENCODED_NEAR
from steering.sounds import Sounds, log_uniform, noise, through_mp3, unit

# The planes of the truth, as powers. The first five are direct sound in a speaker, AMBIENCE is in
# each speaker but the centre, and LEAD is the part of CENTER that is nowhere else.
FRONT_LEFT, FRONT_RIGHT, CENTER, BEHIND_LEFT, BEHIND_RIGHT, AMBIENCE, LEAD = range(7)
HALF = 0.5 ** 0.5
FOLD = np.array([[1, 0, HALF, -ENCODED_NEAR, -ENCODED_FAR],
                 [0, 1, HALF, ENCODED_FAR, ENCODED_NEAR]], np.float32)
# Unrelated sound in the two channels may as well be two sources. So much of it counts as ambience.
AMBIENT_PART_OF_NOISE, AMBIENT_PART_OF_MUSIC = 0.5, 0.8
MP3_SHARE, MP3_SHARE_OF_STEADY = 0.015, 0.12


@dataclass
class Scene:
    """Signals are channels by frames."""

    frames: int
    encoded: bool = False  # folded as Lt/Rt, not Lo/Ro
    steady: bool = False  # nothing but noise that does not change
    lead: Array | None = None
    direct: Array = field(init=False)
    # Stereo that belongs in front, each with the share of its diffuse part that is ambience.
    pairs: list[tuple[Array, float]] = field(default_factory=list)
    reverberation: Array | None = None

    def __post_init__(self) -> None:
        self.direct = np.zeros((5, self.frames), np.float32)

    def add_lead(self, source: Array) -> None:
        self.lead = source
        self.direct[CENTER] += source

    def add_between(self, source: Array, first: int, second: int, way: float | Array) -> None:
        angle = np.asarray(way * np.pi / 2, np.float32)
        self.direct[first] += np.cos(angle) * source
        self.direct[second] += np.sin(angle) * source

    def add_in_front(self, random: Random, source: Array, side: int) -> None:
        way: float | Array = min(random.uniform(0.2, 1.3), 1)
        if not self.steady and random.random() < 0.08:
            way = np.linspace(random.random(), random.random(), self.frames, dtype=np.float32)
        self.add_between(source, CENTER, side, way)

    def add_behind(self, random: Random, source: Array) -> None:
        side, kind = int(random.integers(2)), random.random()
        if kind < 0.72:
            self.direct[BEHIND_LEFT + side] += source
        elif kind < 0.92 or self.steady:  # Dolby Surround has one channel for both
            self.add_between(source, BEHIND_LEFT, BEHIND_RIGHT, one_of(
                random, [0.5, 0.5, random.random()]))
        else:  # flying past, with or without the quarter turn of a hardware encoder
            first, last = random.uniform(0, np.pi / 2, 2)
            angle = np.linspace(first, last, self.frames, dtype=np.float32)
            turned = signal.hilbert(source).imag if random.random() < 0.6 else source * (
                2 * side - 1)
            self.direct[side] += np.cos(angle) * source
            self.direct[BEHIND_LEFT + side] += np.sin(angle) * turned

    def add_room(self, random: Random, sounds: Sounds, low_db: float, high_db: float) -> None:
        dry = self.direct.sum(0) + sum(pair[0] for pair, _ in self.pairs)
        power = sum(np.vdot(part, part) for part in [self.direct, *(p for p, _ in self.pairs)])
        gain = np.sqrt(power / self.frames) * gain_between(random, low_db, high_db)
        # Four unrelated signals fold to two with this covariance, so two are enough to make it.
        fold = FOLD[:, BEHIND_LEFT:] if self.encoded else HALF * np.eye(2)
        mixing = np.linalg.cholesky(np.eye(2) + fold @ fold.T) * gain * HALF
        self.reverberation = mixing.astype(np.float32) @ sounds.reverberated(random, dry)


def _delayed(source: Array, frames: float) -> Array:
    turns = np.exp(-2j * np.pi * frames * fft.rfftfreq(len(source))).astype(np.complex64)
    return np.asarray(fft.irfft(fft.rfft(source) * turns, len(source)))


def _widened(random: Random, source: Array) -> Array:
    """One source as spaced microphones or a synthesiser's effects give it."""
    kind = random.random()
    if kind < 0.6:
        other = _delayed(source, log_uniform(random, 0.04e-3, 1.5e-3) * RATE_HZ)
    elif kind < 0.7:
        other = np.roll(source, int(random.uniform(2e-3, 20e-3) * RATE_HZ))
    elif kind < 0.85:  # a chorus
        at = np.arange(len(source))
        sway = random.uniform(20, 100) * np.sin(2 * np.pi * random.uniform(0.2, 2) * at / RATE_HZ)
        other = np.interp(at - sway, at, source)
    else:
        other = -random.uniform(0.1, 1) * source
    pair = np.stack([source, other * one_of(random, [1, gain_between(random, -8, 2)])])
    return unit(pair[::one_of(random, [1, -1])])


def _add_bed(scene: Scene, random: Random, sounds: Sounds) -> None:
    kind, frames = random.random(), scene.frames
    if kind < 0.1:
        bed = unit(noise(random, (2, frames), one_of(random, [0, 0.9, 0.98])))
        scene.pairs.append((gain_between(random, -35, -8) * bed, AMBIENT_PART_OF_NOISE))
    elif kind < 0.16:
        scene.pairs.append((gain_between(random, -10, 0) * sounds.doubled(random, frames), 0))
    elif kind < 0.22:
        wide = _widened(random, sounds.mono(random, frames))
        scene.pairs.append((gain_between(random, -10, 0) * wide, 0))


def band(random: Random, sounds: Sounds, frames: int) -> Scene:
    scene = Scene(frames)
    if random.random() < 0.9:
        scene.add_lead(one_of(random, [sounds.voice, sounds.voice, sounds.mono])(random, frames))
    first = int(random.integers(2))
    for i in range(one_of(random, [1, 2, 2, 2, 3, 3, 4])):
        side = (first + i) % 2 if random.random() < 0.9 else first
        scene.add_in_front(random, gain_between(random, -10, 0) * sounds.mono(random, frames), side)
    _add_bed(scene, random, sounds)
    if random.random() < 0.88:
        scene.add_room(random, sounds, -18, -5)
    return scene


def film(random: Random, sounds: Sounds, frames: int) -> Scene:
    scene = Scene(frames, encoded=True)
    scene.add_lead(sounds.voice(random, frames) * (random.random() < 0.9))
    for _ in range(one_of(random, [0, 1, 1, 1, 1, 2])):
        source = gain_between(random, -11, 0) * sounds.mono(random, frames)
        scene.add_in_front(random, source, int(random.integers(2)))
    for _ in range(one_of(random, [0, 1, 1, 1, 1, 1, 2])):
        scene.add_behind(random, gain_between(random, -11, 0) * sounds.mono(random, frames))
    _add_bed(scene, random, sounds)
    if random.random() < 0.88:
        scene.add_room(random, sounds, -23, -9)
    return scene


def record(random: Random, sounds: Sounds, frames: int) -> Scene:
    """Real stereo, sometimes from a tape with skew or under a voice."""
    scene = Scene(frames, encoded=random.random() < 0.2)
    music = sounds.stereo(random, frames)
    if random.random() < 0.15:
        music[1] = _delayed(music[1], random.uniform(-5, 5))
    scene.pairs.append((music, AMBIENT_PART_OF_MUSIC))
    if random.random() < 0.4:
        scene.add_lead(gain_between(random, -4, 15) * sounds.voice(random, frames))
    return scene


def lone(random: Random, sounds: Sounds, frames: int) -> Scene:
    """One source, mostly dry. Any leak is laid bare here."""
    scene = Scene(frames, encoded=random.random() < 0.35)
    source, kind = one_of(random, [sounds.voice, sounds.mono])(random, frames), random.random()
    if scene.encoded and kind < 0.6:
        scene.add_behind(random, source)
    elif kind < 0.35:
        scene.pairs.append((_widened(random, source), 0))
    elif kind < 0.68:
        scene.add_in_front(random, source, int(random.integers(2)))
    else:
        scene.add_lead(source)
    if random.random() < 0.25:
        scene.add_room(random, sounds, -25, -6)
    elif scene.lead is not None and random.random() < 0.6:
        bed = unit(noise(random, (2, frames), one_of(random, [0, 0.9, 0.98])))
        scene.pairs.append((gain_between(random, -30, -10) * bed, AMBIENT_PART_OF_NOISE))
    return scene


def hiss(random: Random, sounds: Sounds, frames: int) -> Scene:
    """Steady noise, in which any wavering of the gains would be heard as musical noise."""
    scene = Scene(frames, encoded=random.random() < 0.2, steady=True)
    noises = noise(random, (4, frames), one_of(random, [0, 0, 0.9, 0.98]))
    scene.pairs.append((noises[:2], AMBIENT_PART_OF_NOISE))
    if random.random() < 0.7:
        scene.add_lead(gain_between(random, -6, 18) * noises[2])
    if random.random() < 0.2:
        scene.add_in_front(random, gain_between(random, -3, 15) * noises[3],
                           int(random.integers(2)))
    elif scene.encoded and random.random() < 0.5:
        scene.add_behind(random, gain_between(random, -3, 15) * noises[3])
    return scene


KINDS: dict[Callable[[Random, Sounds, int], Scene], float] = {
    band: 0.33, film: 0.33, record: 0.09, lone: 0.15, hiss: 0.1}


def _truth_of_pair(covariances: Array, ambient_part: float, steady: bool) -> Array:
    """Stereo has no truth of its own. What its channels have in common and in phase is taken as
    panned, and their diffuse part is judged with hindsight, from the windows on both sides."""
    reach = (65, 1, 17) if steady else (13, 1, 5) if ambient_part else (3, 1, 1)
    smooth = ndimage.uniform_filter(covariances.astype(float), reach)
    smooth /= np.abs(smooth[:, [LEFT]] + smooth[:, [RIGHT]]) + 1e-20
    left, right, real, imaginary = (smooth[:, part] for part in (LEFT, RIGHT, REAL, IMAGINARY))
    diffuse = np.clip(0.5 - np.sqrt((left - right) ** 2 / 4 + real ** 2 + imaginary ** 2), 0, 0.5)
    sides = np.maximum([left - diffuse, right - diffuse], 1e-9)
    in_phase = np.clip(real / np.sqrt(sides.prod(0)), 0, 1)
    common = sides.min(0) * in_phase ** 4
    panned = np.concatenate([sides + common - 2 * np.sqrt(common * sides) * in_phase, [2 * common]])

    truth = np.zeros((LEAD + 1, *left.shape))
    truth[:BEHIND_LEFT] = np.abs(panned) * (sides.sum(0) / (np.abs(panned).sum(0) + 1e-20))
    truth[:CENTER] += (1 - ambient_part) * diffuse
    truth[AMBIENCE] = ambient_part * diffuse / 2
    return np.asarray(truth * (covariances[:, LEFT] + covariances[:, RIGHT]))


def measure(scene: Scene, analyser: Analyser, random: Random) -> tuple[Array, Array]:
    """The covariances of the stereo, and the truth as planes by windows by bands."""
    stereo = FOLD @ scene.direct + sum(pair for pair, _ in scene.pairs)
    if scene.reverberation is not None:
        stereo += scene.reverberation
    heard = 0.05 * stereo
    if random.random() < (MP3_SHARE_OF_STEADY if scene.steady else MP3_SHARE):
        heard = through_mp3(heard, one_of(random, [96, 128, 128, 160]))
    covariances = analyser.covariances(*(20 * heard))

    truth = np.zeros((LEAD + 1, *covariances[:, 0].shape), np.float32)
    signals = {plane: part for plane, part in [*enumerate(scene.direct), (LEAD, scene.lead)]
               if part is not None and part.any()}
    planes = list(signals)
    for first, second in zip(planes[::2], planes[1::2] + planes[:1]):
        both = analyser.covariances(signals[first], signals[second])
        truth[first], truth[second] = both[:, LEFT], both[:, RIGHT]
    if scene.reverberation is not None:
        both = analyser.covariances(*scene.reverberation)
        truth[AMBIENCE] = (both[:, LEFT] + both[:, RIGHT]) / (4 if scene.encoded else 3)
    for pair, ambient_part in scene.pairs:
        truth += _truth_of_pair(analyser.covariances(*pair), ambient_part, scene.steady)
    return covariances, truth

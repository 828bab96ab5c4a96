"""Surround mixes whose truth is known. No two are alike."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from data.draws import Random, by_share, chance, gain_between, one_of
from data.mixer import low_pass, power, unit
from gguf_file import Array
from steering import placing
from steering.folds import LO_RO, PRO_LOGIC_II, Fold, any_fold
from steering.placing import CENTER, FRONT_PAIR, HALF, SPEAKERS, SURROUNDS, at
from steering.sources import FRAMES, Sources

ENCODED_SHARE = 0.4


@dataclass
class Scene:
    """Signals are spectra."""

    fold: Fold
    speakers: Array = field(
        default_factory=lambda: np.zeros((SPEAKERS, FRAMES // 2 + 1), np.complex64))
    lead: Array | None = None  # what is in the centre and nowhere else
    steady: bool = False  # nothing but noise that does not change
    discrete: bool = False  # no phantom centre, so that center=1 can be right
    released: bool = False  # the stereo is a real record

    def add(self, speakers: Array, gain: float = 1) -> None:
        self.speakers += np.float32(gain) * speakers

    def add_lead(self, source: Array, gains: Array | None = None) -> None:
        if gains is None or gains[CENTER] > 0.999:
            self.lead = source
            self.speakers[CENTER] += source
        else:
            self.add(at(source, gains))

    def add_room(self, random: Random, sources: Sources, low_db: float, high_db: float,
                 dry: Array | None = None) -> None:
        """Of all that is there so far, or of `dry`."""
        dry = self.speakers if dry is None else dry
        wet = sources.room(random) * dry.sum(0)
        wet = (unit(wet[[0, 1, 4, 2, 3]] * np.array([[1], [1], [0], [1], [1]], np.float32))
               if self.discrete else placing.all_round(random, wet, 0.4))
        self.add(wet, np.sqrt(power(dry)) * gain_between(random, low_db, high_db))


def _finished(scene: Scene, random: Random, sources: Sources) -> Scene:
    """What happens to whole channels, late in a mix."""
    behind = scene.speakers[SURROUNDS]
    if scene.fold.near == scene.fold.far or chance(random, 0.3):
        common = (behind[0] + behind[1]) * np.float32(0.6)
        behind += (common - behind) * np.float32(one_of(random, [1, random.uniform(0.5, 1)]))
    if chance(random, 0.08):
        behind *= low_pass(sources.mixer.hz, random.uniform(3000, 9000))
    behind *= gain_between(random, -3, 4)
    return scene


def _add_score(scene: Scene, random: Random, sources: Sources, center_share: float) -> None:
    """Music at a power of about one: from a stereo stem, or as a scoring stage records it."""
    if chance(random, 0.88):
        scene.add(placing.stereo_stem(random, sources, sources.stereo(random), center_share))
    else:
        players = [sources.instrument(random) for _ in range(2)]
        scene.add(placing.picked_up(random, sources, players))


def _add_effects(scene: Scene, random: Random, sources: Sources, count: int) -> None:
    for _ in range(count):
        kind = by_share(random, {"front": 0.22, "behind": 0.47, "anywhere": 0.08, "flying": 0.08,
                                 "stem": 0.08, "pair behind": 0.07})
        if kind == "stem":
            sound = placing.stereo_stem(random, sources, sources.stereo_effect(random), 0.6)
        elif kind == "pair behind":
            sound = placing.stereo_behind(
                random, one_of(random, [sources.stereo_effect, sources.stereo])(random))
        else:
            source = one_of(random, [sources.effect, sources.mono])(random)
            sound = (placing.in_front(random, source, one_of(random, [0, 0, random.random()]))
                     if kind == "front" else at(source, placing.behind_gains(random, 0.3))
                     if kind == "behind" else placing.anywhere(random, source)
                     if kind == "anywhere" else placing.flying(random, sources, source))
        scene.add(sound, gain_between(random, -13, 1 if kind == "front" else -2))


def _add_ambience(scene: Scene, random: Random, sources: Sources, gain: float) -> None:
    if sources.sound_fields and chance(random, 0.08):
        field = sources.mixer.played(random, one_of(random, sources.sound_fields), 0.5)
        scene.add(placing.decoded(random, field), gain)
    else:
        rows = sources.noise(random, 5) if chance(random, 0.2) else sources.takes(random, 5)
        scene.add(placing.all_round(random, rows, 0.65), gain)


def film(random: Random, sources: Sources) -> Scene:
    """Dialogue over music, effects and ambience."""
    scene = Scene(any_fold(random, ENCODED_SHARE))
    if has_score := chance(random, 0.8):
        _add_score(scene, random, sources, 0.15)
    _add_effects(scene, random, sources, one_of(random, [0, 1, 1, 1, 1, 2, 2, 3]))
    if not has_score or chance(random, 0.2):
        _add_ambience(scene, random, sources, gain_between(random, -16, -2))
    if chance(random, 0.35):
        scene.add_room(random, sources, -20, -6)
    _finished(scene, random, sources)
    scene.speakers *= gain_between(random, *one_of(random, [(-5, 5), (-4, 6), (-18, 0)]))
    voice = sources.voice(random)
    scene.add_lead(voice, placing.lead_gains(random, 0.65))
    if chance(random, 0.7):
        scene.add_room(random, sources, -24, -9, one_of(random, [voice[None], None, None]))
    return scene


def action(random: Random, sources: Sources) -> Scene:
    """A film while nobody speaks."""
    scene = Scene(any_fold(random, ENCODED_SHARE))
    if has_score := chance(random, 0.7):
        _add_score(scene, random, sources, 0.8)
    if chance(random, 0.5):
        scene.add_lead(gain_between(random, -8, 3) * sources.effect(random),
                       placing.lead_gains(random, 0.6))
    _add_effects(scene, random, sources, one_of(random, [0, 1, 1, 2, 3]))
    if not has_score or chance(random, 0.25):
        _add_ambience(scene, random, sources, gain_between(random, -12, 0))
    if chance(random, 0.6):
        scene.add_room(random, sources, -18, -4)
    return _finished(scene, random, sources)


def album(random: Random, sources: Sources) -> Scene:
    """A record that was mixed for surround from its tracks."""
    scene = Scene(any_fold(random, ENCODED_SHARE))
    has_lead, divergence = chance(random, 0.75), one_of(random, [1, random.random(), 0.4, 0.4, 0])
    if has_stem := chance(random, 0.8):
        scene.add(placing.stereo_stem(random, sources, sources.stereo(random),
                                      0.35 if has_lead else 0.9), gain_between(random, -4, 3))
    for _ in range(one_of(random, [0, 0, 1, 2] if has_stem else [2, 3, 4])):
        source = sources.instrument(random)
        scene.add(placing.made_wide(random, sources, source) if chance(random, 0.15)
                  else placing.in_front(random, source, divergence), gain_between(random, -11, -1))
    for _ in range(one_of(random, [0, 1, 1, 2])):
        sound = (placing.stereo_behind(random, sources.stereo(random)) if chance(random, 0.4)
                 else at(sources.mono(random), placing.behind_gains(random, 0.3)))
        scene.add(sound, gain_between(random, -14, -2))
    if has_lead:
        lead = by_share(
            random, {sources.voice: 0.35, sources.singer: 0.3, sources.instrument: 0.35})
        scene.add_lead(gain_between(random, -4, 3) * lead(random), placing.lead_gains(random, 0.45))
    if chance(random, 0.85):
        scene.add_room(random, sources, -20, -5)
    return _finished(scene, random, sources)


def concert(random: Random, sources: Sources) -> Scene:
    """One room, through spaced microphones or B-format."""
    scene = Scene(any_fold(random, ENCODED_SHARE))
    if sources.sound_fields and chance(random, 0.3):
        field = sources.mixer.played(random, one_of(random, sources.sound_fields), 0.6)
        scene.add(placing.decoded(random, field))
        return scene
    players = [gain_between(random, -8, 0) * sources.mono(random)
               for _ in range(one_of(random, [2, 3, 4]))]
    if chance(random, 0.7):
        scene.add(placing.picked_up(random, sources, players))
    else:
        aims = random.uniform(-1.3, 1.3, len(players))
        field = np.sqrt(3) * np.stack([0 * aims + 3 ** -0.5, np.sin(aims), 0 * aims, np.cos(aims)])
        scene.add(placing.decoded(random, field.astype(np.float32) @ np.stack(players), False))
    scene.add_room(random, sources, -10, 1)
    return scene


def record(random: Random, sources: Sources) -> Scene:
    """A spread of finished stereo that folds to that stereo again, as most input is. Some is from a
    tape with skew."""
    scene, mixer = Scene(LO_RO, released=True), sources.mixer
    pair = sources.record(random)
    if chance(random, 0.15):
        pair = np.stack([pair[0], pair[1] * mixer.delay(random.uniform(-1e-4, 1e-4))])
    middle = (pair[0] + pair[1]) * np.float32(0.5)
    scene.speakers[CENTER] = random.uniform(0.38, 0.65) / HALF * middle
    scene.speakers[SURROUNDS] = (gain_between(random, -14, -7) * (pair - middle)
                                 + gain_between(random, -24, -15) * pair)
    scene.speakers[FRONT_PAIR] = pair - HALF * (scene.speakers[CENTER] + scene.speakers[SURROUNDS])
    return scene


def _add_bed(scene: Scene, random: Random, sources: Sources) -> None:
    kind = by_share(random, {"none": 0.82, "noise": 0.1, "doubled": 0.04, "wide": 0.04})
    if kind == "noise":
        scene.add(_diffuse(sources.noise(random, 5)), gain_between(random, -35, -8))
    elif kind != "none":
        scene.add(placing.in_pair(sources.takes(random, 2, True)) if kind == "doubled" else
                  placing.made_wide(random, sources, sources.mono(random)),
                  gain_between(random, -10, 0))


def _diffuse(noises: Array) -> Array:
    return unit(noises * np.array([[1], [1], [0], [0.7], [0.7]], np.float32))


def band(random: Random, sources: Sources) -> Scene:
    """Mono sources, each between two neighbouring front speakers."""
    scene = Scene(LO_RO, discrete=True)
    if chance(random, 0.92):
        scene.add_lead(one_of(random, [sources.voice] * 3 + [sources.mono])(random))
    first = int(random.integers(2))
    for i in range(one_of(random, [1, 2, 2, 2, 2, 3, 4])):
        side = (first + i) % 2 if chance(random, 0.9) else first
        scene.add(at(sources.mono(random), placing.through_center(random, side)),
                  gain_between(random, -10, 0))
    _add_bed(scene, random, sources)
    if chance(random, 0.88):
        scene.add_room(random, sources, -18, -5)
    return scene


def play(random: Random, sources: Sources) -> Scene:
    """The same under dialogue, with some sources behind, and encoded."""
    scene = Scene(PRO_LOGIC_II, discrete=True)
    if chance(random, 0.92):
        scene.add_lead(sources.voice(random))
    for _ in range(one_of(random, [0, 1, 1, 1, 1, 2])):
        scene.add(at(sources.mono(random), placing.through_center(random, int(random.integers(2)))),
                  gain_between(random, -11, 0))
    for _ in range(one_of(random, [1, 1, 1, 1, 2])):
        scene.add(at(sources.mono(random), placing.behind_gains(random, 0.8)),
                  gain_between(random, -11, 0))
    _add_bed(scene, random, sources)
    if chance(random, 0.88):
        scene.add_room(random, sources, -23, -9)
    return scene


def lone(random: Random, sources: Sources) -> Scene:
    """One source, mostly dry. Any leak is laid bare here."""
    kind = by_share(random, {"behind": 0.2, "wide": 0.25, "front": 0.2, "lead": 0.35})
    scene = Scene(PRO_LOGIC_II if kind == "behind" else LO_RO, discrete=True)
    source = one_of(random, [sources.voice, sources.mono])(random)
    if kind == "lead":
        scene.add_lead(source)
    elif kind == "wide":
        scene.add(placing.made_wide(random, sources, source))
    else:
        scene.add(at(source, placing.behind_gains(random, 0.7) if kind == "behind"
                     else placing.through_center(random, int(random.integers(2)))))
    if chance(random, 0.2):
        scene.add_room(random, sources, -25, -6)
    elif kind == "lead" and chance(random, 0.75):
        scene.add(_diffuse(sources.noise(random, 5)), gain_between(random, -30, -10))
    return scene


def hiss(random: Random, sources: Sources) -> Scene:
    """Steady noise, in which any wavering of the gains would be heard as musical noise."""
    scene = Scene(PRO_LOGIC_II if chance(random, 0.15) else LO_RO, steady=True, discrete=True)
    noises = sources.noise(random, 7) * np.float32(np.sqrt(7))
    scene.add(_diffuse(noises[:5]))
    if chance(random, 0.65):
        scene.add_lead(gain_between(random, -6, 18) * noises[5])
    if scene.fold.encodes or chance(random, 0.15):
        gains = (placing.behind_gains(random, 0.7) if scene.fold.encodes
                 else placing.through_center(random, int(random.integers(2))))
        scene.add(at(noises[6], gains), gain_between(random, -3, 15))
    return scene


Kind = Callable[[Random, Sources], Scene]
KINDS: dict[Kind, float] = {film: 0.28, action: 0.1, album: 0.18, concert: 0.035, record: 0.09,
                            band: 0.11, play: 0.085, lone: 0.07, hiss: 0.05}

"""Draws scenes: talkers and singers over music, effects and noise, as any host might see them."""

import dataclasses

import numpy as np

from data.draws import Random, by_share, chance, gain_between, one_of
from data.loader import RATE_HZ, Sound
from data.lossy import coded
from data.mixer import band_limit, equaliser, high_pass, panned, reverberated, unit, widened
from gguf_file import Array
from voice.examples import Framing, Part, Scene
from voice.sources import Sources, played

WINDOWS = {4096: 0.82, 2048: 0.11, 512: 0.01, 1024: 0.015, 2560: 0.01, 3072: 0.01, 6144: 0.015,
           9216: 0.01}
BEDS = {"music": 0.35, "song": 0.16, "sung": 0.2, "band": 0.07, "solo": 0.045, "effects": 0.11,
        "noise": 0.025, "steady": 0.045, "tone": 0.01}
TALKERS = {"real": 0.62, "talking": 0.2, "shouting": 0.07, "whispering": 0.04, "radio": 0.07}
# Held vowels are no speech. But taught as singing, they make strings and pads pass for it.
WORDLESS = "extra/singing/hadzi", "extra/singing/martin"
MONO_SHARE = 0.6
FADE = np.linspace(0, 1, RATE_HZ // 50, dtype=np.float32)


def _framing(random: Random, steps: int) -> Framing:
    """A rate that is a little off stands in for the rates whose bins lie between the cells."""
    rate_hz = RATE_HZ if chance(random, 0.5) else int(RATE_HZ * random.uniform(0.92, 1.08))
    return Framing(rate_hz, by_share(random, WINDOWS), steps)


def _turns(random: Random, rows: list[Array], pause_s: float) -> Array:
    """The rows in turn, with pauses. Now and then one cuts in."""
    frames = len(rows[0])
    out, start = np.zeros(frames, np.float32), int(random.uniform(-4, 1.5) * RATE_HZ)
    while start < frames:
        end = start + int(random.uniform(0.8, 6) * RATE_HZ)
        turn = one_of(random, rows)[max(start, 0):max(end, 0)].copy()
        if len(turn) > 2 * len(FADE):
            turn[:len(FADE)] *= FADE
            turn[-len(FADE):] *= FADE[::-1]
            out[max(start, 0):end] += turn
        pause = random.uniform(-0.6 * (len(rows) > 1), pause_s * random.random())
        start = end + int(pause * RATE_HZ)
    return out


class Stage:
    """The ways of mixing the sounds of one split."""

    def __init__(self, sources: Sources) -> None:
        self.sources = sources

    def _room(self, random: Random, row: Array, channels: int) -> Array:
        return reverberated(row, one_of(random, self.sources.rooms)[:channels])

    def _music(self, random: Random, sounds: list[Sound], frames: int, octaves: float) -> Array:
        rows = played(random, one_of(random, sounds), frames, octaves)
        if chance(random, 0.5):
            rows = widened(rows, gain_between(random, -14, 5))
        return unit(rows[::one_of(random, [-1, 1])])

    def _placed(self, random: Random, kind: str, frames: int, channels: int) -> Array:
        """A made sound, often in a room."""
        row = played(random, self.sources.made[kind], frames, 0.4)[0]
        rows = np.outer(panned(one_of(random, [0.5, random.random()])), row)
        if chance(random, 0.35):
            rows += gain_between(random, -18, -3) * self._room(random, row, channels)
        return unit(rows)

    def _bed(self, random: Random, kind: str, frames: int, channels: int) -> Array:
        sources = self.sources
        if kind == "song":
            return self._music(random, sources.songs, frames, 0.45)
        if kind == "steady":
            white = random.standard_normal((2, frames), np.float32)
            return unit(white + white[::-1] * np.float32(one_of(random, [0, 1, random.random()])))
        if kind == "sung":
            kind = one_of(random, ["music", "music", "band"])
        if kind in ("music", "effects"):
            rows = self._music(random, getattr(sources, kind), frames, 0.7)
        else:
            rows = self._placed(random, kind, frames, channels)
        if chance(random, {"music": 0.2, "solo": 0.8}.get(kind, 0.35)):
            others = sources.effects if chance(random, 0.25) else sources.music
            rows += gain_between(random, -10, 3) * self._music(random, others, frames, 0.7)
        return unit(rows)

    def _talker(self, random: Random, frames: int) -> Array:
        kind = by_share(random, TALKERS)
        sound = self.sources.speaker(random) if kind == "real" else self.sources.made[kind]
        return np.asarray(played(random, sound, frames, 0.3)[0])

    def _dialogue(self, random: Random, frames: int) -> Array:
        rows = [self._talker(random, frames)]
        while len(rows) < 3 and chance(random, 0.25):
            rows.append(gain_between(random, -8, 4) * self._talker(random, frames))
        return rows[0] if len(rows) == 1 and chance(random, 0.4) else _turns(random, rows, 3)

    def _song(self, random: Random, frames: int) -> tuple[Array, bool]:
        """A singer, and whether there are words."""
        real = self.sources.singers and chance(random, 0.2)
        singer = one_of(random, self.sources.singers) if real else self.sources.made["singing"]
        row = played(random, singer, frames, 0.6 if real else 0.3)[0]
        return (_turns(random, [row], 2) if chance(random, 0.6) else row,
                not singer.name.startswith(WORDLESS))

    def _voice(self, random: Random, row: Array, framing: Framing, rest: Array, room_share: float,
               wettest_db: float) -> Part:
        """The centre takes a room that is as mono as the voice. A wide one is added to `rest`."""
        if chance(random, room_share):
            wet = gain_between(random, -22, wettest_db) * row.std() * self._room(
                random, row, len(rest))
            if len(rest) == 1:
                row += wet[0]
            else:
                rest += wet
        hz = framing.bin_hz
        gains = equaliser(random, hz, 2.5, random.normal(0.2, 1))
        gains *= high_pass(hz, by_share(random, {30: 0.45, 70: 0.33, 120: 0.17, 300: 0.05}))
        if chance(random, 0.06):
            gains *= band_limit(hz, random.uniform(3400, 7000))
        way = 0.5 + by_share(random, {0: 0.6, 0.06: 0.22, 0.25: 0.18}) * random.normal()
        return Part(row[None], gains[None] if len(rest) == 1
                    else np.outer(panned(np.clip(way, 0, 1)), gains))

    def draw(self, random: Random, steps: int) -> Scene:
        framing = _framing(random, steps)
        frames, hz = framing.frames, framing.bin_hz
        channels, kind = 1 if chance(random, MONO_SHARE) else 2, by_share(random, BEDS)
        if kind == "song" and not self.sources.songs:
            kind = "sung"
        has_speech = chance(random, 0.6 if kind in ("song", "sung") else 0.86)

        rest = self._bed(random, kind, frames, channels)
        if chance(random, 0.1):
            rest[:, :random.integers(frames * 3 // 4)] *= gain_between(random, -50, -6)
        elif chance(random, 0.15):  # faded in or out, or ducked
            rest *= np.geomspace(1, gain_between(random, -15, 15), frames, dtype=np.float32)
            rest = unit(rest)
        if channels == 1:
            rest = unit(rest[:1] + rest[1:] * np.float32(chance(random, 0.8)))
        level = 10 ** (random.normal(-2, 6.5) / 20)
        if has_speech and kind != "sung" and chance(random, 0.1):
            level = gain_between(random, -80, -20)
        rest *= level

        speech = singing = None
        knows_singing = kind != "song"
        if kind == "sung":
            row, knows_singing = self._song(random, frames)
            row *= level * gain_between(random, -7, 5)
            if chance(random, 0.15):
                rest *= gain_between(random, -50, -10)
            singing = self._voice(random, row, framing, rest, 0.5, -4)
        if has_speech:
            speech = self._voice(random, self._dialogue(random, frames), framing, rest, 0.2, -5)

        gains = equaliser(random, hz, 3, random.normal(0.4, 1.2))
        if kind == "steady":
            gains = gains ** random.random() / np.maximum(hz, 20) ** random.uniform(0, 0.9)
            gains /= np.sqrt(np.square(gains).mean())
        if chance(random, 0.4):
            gains *= high_pass(hz, by_share(random, {20: 0.4, 40: 0.3, 80: 0.2, 160: 0.1}))
        scene = Scene(framing, Part(rest, np.tile(gains, (channels, 1))), speech, singing,
                      knows_singing)
        if chance(random, 0.2):
            limit = band_limit(hz, one_of(random, [4000, 5500, 8000, 8000, 11025, 14000]))
            for part in filter(None, (scene.rest, speech, singing)):
                part.gains *= limit
        return scene


def through_a_codec(random: Random, scene: Scene) -> Scene:
    """The mix is coded as a whole, and without its filters. What that adds counts as the rest."""
    def flat(part: Part) -> Part:
        pan = np.sqrt(np.square(part.gains).sum(1, keepdims=True) / np.square(part.gains).sum())
        return Part(part.rows, np.broadcast_to(pan, part.gains.shape))

    speech, singing = (part and flat(part) for part in (scene.speech, scene.singing))
    voices = sum(part.gains[:, :1] * part.rows for part in (speech, singing) if part)
    rest = Part(coded(random, [scene.rest.rows + voices])[0] - voices,
                np.ones_like(scene.rest.gains))
    return dataclasses.replace(scene, rest=rest, speech=speech, singing=singing)

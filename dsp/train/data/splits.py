"""The one rule that says what a model may learn from (docs/corpus.md)."""

import zlib
from typing import Literal

Split = Literal["train", "validation", "test"]
SPLITS: tuple[Split, ...] = ("train", "validation", "test")

# Music, songs, singers, effects and rooms come from too few makers to leave to chance.
PINNED: dict[str, Split] = {
    "nexuiz-music": "train", "ufoai-music": "train", "warzone2100-music": "train",
    "wesnoth-1.16-music": "train", "planetblupi-music-ogg": "validation",
    "singularity-music": "test", "hedgewars-data": "test", "supertux-data": "test",
    "widelands-data": "test",

    "marsshooter-data": "train", "song-lehrer": "train", "song-mix": "validation",
    "song-fantasma": "test", "song-lets": "test", "song-on": "test",

    "singer-hadzi": "train", "singer-martin": "train", "singer-nitech": "train",
    "singer-sms": "validation", "singer-vocadito": "test",

    "effects-cdda": "train", "effects-esc10": "train", "effects-redeclipse": "train",
    "effects-ambientsounds": "train", "effects-kenney": "validation",
    "megaglest-data": "train", "openarena-data": "train", "tuxpaint-stamps-default": "train",
    "ufoai-sound": "train", "lincity-ng-data": "validation", "scorched3d-data": "test",

    "room-large-church": "train", "room-large-hall": "train", "room-medium-chamber": "train",
    "room-medium-hall": "validation",
    "bformat-orchestral": "train", "bformat-theatrical": "train",
}
BY_REMAINDER: dict[int, Split] = {0: "validation", 1: "test"}
MODULUS = 8


def split_of(maker: str) -> Split:
    """All that one speaker, singer, band or package made is in one split."""
    if maker in PINNED:
        return PINNED[maker]
    return BY_REMAINDER.get(zlib.crc32(maker.encode()) % MODULUS, "train")

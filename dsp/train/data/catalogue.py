"""What each file of a corpus folder holds, and who made it (docs/corpus.md)."""

import re
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

Kind = Literal["music", "songs", "speech", "singing", "effects", "rooms", "bformat"]

SUFFIXES = {".flac", ".g722", ".mp3", ".ogg", ".opus", ".wav"}
FOLDERS = ("music", "test-music", "songs", "speech", "effects", "extra")

# A pattern for the path below the corpus, and its maker's name, from the pattern's groups.
PATTERNS: dict[Kind, list[tuple[str, str]]] = {
    "music": [(r"(?:test-)?music/([^/]+)/", r"\1")],
    "songs": [(r"songs/([^/]+)/", r"\1"), (r"extra/songs/([^-.]+)", r"song-\1")],
    "speech": [
        (r"speech/asterisk.*_[fm]_(\w+)/(?!silence/|beep|.*2tone|tt-monkeys\.)", r"asterisk-\1"),
        (r"speech/fillets.*/(cs|nl)/\w+-([mv])-", r"fillets-\1-\2"),
        (r"speech/klettres-data/klettres/([a-z]+(?:_[A-Z]+)?)/", r"klettres-\1"),
        (r"speech/tuxpaint.*_desc_(be|bg|ca|da|el|es|fr|lt|nl|ro|ru)\.ogg", r"tuxpaint-\1"),
        (r"speech/ktuberling-data/ktuberling/sounds/([a-z]+)/", r"ktuberling-\1"),
        (r"speech/openarena-081-players/.*sound/player/(\w+)/", r"openarena-\1"),
        (r"extra/speech/([^-.]+)", r"extra-\1"),
        (r"extra/voices/([^.]+)", r"voice-\1")],
    "singing": [(r"extra/singing/([^-.]+)", r"singer-\1")],
    "effects": [
        (r"speech/(tuxpaint[^/]*).*/stamps/(animals|hobbies|household|naturalforces|vehicles)/"
         r"(?!.*_desc)", r"\1"),
        # The games keep their voices and music among the effects.
        (r"effects/(openarena-data)/.*sound/(items|misc|player/footsteps|weapons|world)/", r"\1"),
        (r"effects/(ufoai-sound)/.*sound/(ambience|doors|footsteps|impact|misc|ugv|weapons)/",
         r"\1"),
        (r"effects/(megaglest-data)/.*/tilesets/", r"\1"),
        (r"effects/(lincity-ng-data)/.*/sounds/", r"\1"),
        (r"effects/(scorched3d-data)/.*/wav/(explosions|movement|shield|shoot)/", r"\1"),
        (r"extra/effects/([^-.]+)", r"effects-\1")],
    "rooms": [(r"extra/rooms/([^.]+)", r"room-\1")],
    "bformat": [(r"extra/bformat/(?:bformat-)?([^-.]+)", r"bformat-\1")],
}
# These are many short files, which become one sound for each maker. Other files are one each.
JOINED = re.compile(r"speech/|effects/|extra/(speech|voices)/")


@dataclass(frozen=True)
class Entry:
    name: str
    maker: str
    paths: list[Path]


def entries(corpus: Path, kind: Kind) -> list[Entry]:
    found: dict[tuple[str, str], list[Path]] = defaultdict(list)
    for path in sorted(path for folder in FOLDERS for path in (corpus / folder).rglob("*")):
        below = str(path.relative_to(corpus))
        for pattern, template in PATTERNS[kind] if path.suffix.lower() in SUFFIXES else []:
            if match := re.match(pattern, below):
                maker = match.expand(template)
                found[f"{kind}/{maker}" if JOINED.match(below) else below, maker].append(path)
    return [Entry(name, maker, paths) for (name, maker), paths in sorted(found.items())]

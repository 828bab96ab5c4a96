"""Scenes, folded and measured, on disk. Making one costs several times what learning from it does,
so each is made once, and serves every run of the steering and of the matrix detector."""

import io
from pathlib import Path

import numpy as np

from data import lossy
from data.draws import Random, by_share, chance, one_of
from data.loader import locked
from data.splits import SPLITS, Split
from gguf_file import Array, write_whole
from steering.bridge import BANDS, HOPS_PER_WINDOW, LEFT, RIGHT, Analyser
from steering.folds import folded
from steering.placing import SPEAKERS
from steering.scenes import KINDS, Scene
from steering.sources import Sources

# Changes with the scenes, so that no run learns from an older recipe's.
RECIPE = 2
SHELF_SCENES = 50
CODED_SHARE, CODECS_PER_SHELF = 0.36, 2

# A step is a window that does not overlap the last. Only steps have a truth.
STEPS = 63
WINDOWS = STEPS * HOPS_PER_WINDOW
# The planes of the truth after the speakers' powers: the lead's, and the voice mask's share.
LEAD, SPEECH = SPEAKERS, SPEAKERS + 1
# Rates and window sizes. Sound is not resampled, so at other rates it is also at another pitch.
FORMATS = [(48000, 4096), (44100, 4096), (48000, 512), (48000, 1024), (48000, 2048), (44100, 2048),
           (48000, 8192), (32000, 2560), (22050, 2048), (16000, 1280), (8000, 640), (96000, 8192)]
USUAL_FORMATS, OTHER_FORMAT_SHARE = [0, 0, 1], 0.1

RECORD = np.dtype([("kind", "i4"), ("format", "i4"), ("encoded", "?"), ("steady", "?"),
                   ("discrete", "?"), ("released", "?"), ("covariances", "f4", (WINDOWS, 4, BANDS)),
                   ("truth", "f4", (STEPS, SPEECH + 1, BANDS))])


def measure(record: Array, scene: Scene, stereo: Array, sources: Sources,
            analyser: Analyser) -> None:
    def looped(rows: Array) -> Array:
        frames = (WINDOWS - 1) * analyser.hop + analyser.size
        return np.tile(rows, -(-frames // rows.shape[1]))[:, :frames]

    record["covariances"], speech = analyser.listen(*looped(stereo))
    record["truth"][:, SPEECH] = speech[::HOPS_PER_WINDOW]
    lead = 0 * scene.speakers[0] if scene.lead is None else scene.lead
    signals = looped(sources.mixer.samples(np.vstack([scene.speakers, lead])))
    for first in range(0, SPEECH, 2):
        both = analyser.covariances(signals[first], signals[first + 1], analyser.size)
        record["truth"][:, first:first + 2] = both[:, [LEFT, RIGHT]]


def make_shelf(random: Random, sources: Sources, analysers: list[Analyser], count: int) -> Array:
    shelf, mixer = np.zeros(count, RECORD), sources.mixer
    kinds = [by_share(random, KINDS) for _ in range(count)]
    scenes = [kind(random, sources) for kind in kinds]
    stereos = [mixer.samples(folded(random, scene.speakers, scene.fold, mixer.hz))
               for scene in scenes]
    coded = round(CODED_SHARE * count)
    for first in range(min(CODECS_PER_SHELF, coded)):
        part = slice(first, coded, CODECS_PER_SHELF)
        stereos[part] = lossy.coded(random, stereos[part])

    for record, kind, scene, stereo in zip(shelf, kinds, scenes, stereos):
        record["kind"] = list(KINDS).index(kind)
        record["encoded"], record["steady"] = scene.fold.encodes, scene.steady
        record["discrete"], record["released"] = scene.discrete, scene.released
        record["format"] = (random.integers(2, len(FORMATS)) if chance(random, OTHER_FORMAT_SHARE)
                            else one_of(random, USUAL_FORMATS))
        measure(record, scene, stereo, sources, analysers[record["format"]])
    return shelf


def open_bank(corpus: Path, split: Split, count: int, analysers: list[Analyser]) -> list[Array]:
    """The records of `count` scenes. Those that CORPUS/cache lacks are made now, and runs at the
    same time share that work."""
    folder = corpus / "cache" / f"scenes-{RECIPE}" / split
    folder.mkdir(parents=True, exist_ok=True)
    sizes = [min(SHELF_SCENES, count - first) for first in range(0, count, SHELF_SCENES)]
    paths = [folder / f"{number}{'' if size == SHELF_SCENES else f'-{size}'}.npy"
             for number, size in enumerate(sizes)]
    sources = None
    for waits in False, True:
        for number, path in enumerate(paths):
            with locked(path, waits) as mine:
                if mine and not path.exists():
                    sources = sources or Sources(corpus, split)
                    random = np.random.default_rng([SPLITS.index(split), number])
                    data = io.BytesIO()
                    np.save(data, make_shelf(random, sources, analysers, sizes[number]))
                    write_whole(path, data.getvalue())
    return [record for path in paths for record in np.asarray(np.load(path, "r"))]

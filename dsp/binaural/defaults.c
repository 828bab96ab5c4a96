/* Apart from the algorithm, since a build without libmysofa has them too. */
#include "dsp/binaural/binaural.h"

const StageBinauralSettings stage_binaural_defaults = { .room = 0.4 };

/* Mono to stereo through parametric stereo: a generator's image, put onto the mono signal. */
#pragma once

#include "dsp/processor.h"
#include "dsp/ps/generator.h"

/* Its settings are StagePsSettings. */
extern const StageAlgorithm stage_ps_algorithm;

/* A processor of that algorithm around a generator of the caller's, which it takes over. */
StageProcessor *stage_ps_decoder_new (const StagePsBands *bands, StagePsGenerator *generator);

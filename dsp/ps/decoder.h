/* Puts a generator's image onto a mono signal, after Serrà and others, "Mono-to-stereo through
 * parametric stereo generation". Section and equation numbers in this folder are that paper's. */
#pragma once

#include "dsp/processor.h"
#include "dsp/ps/generator.h"

/* Its settings are StagePsSettings. */
extern const StageAlgorithm stage_ps_algorithm;

/* A processor of that algorithm around a generator of the caller's, which it takes over. */
StageProcessor *stage_ps_decoder_new (const StagePsBands *bands, StagePsGenerator *generator,
    const StagePsSettings *settings, GError **error);

/* Of the generators, only `masked` looks ahead. */
size_t stage_ps_latency_frames (unsigned rate_hz, size_t lookahead_frames);

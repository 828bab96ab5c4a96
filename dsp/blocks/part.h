/* A processor inside another, with the algorithm that drives it. A zeroed part is an absent one.
 * An algorithm that is only ever a part may lack configure() and reset(). */
#pragma once

#include "dsp/processor.h"

typedef struct {
  const StageAlgorithm *algorithm;
  StageProcessor *processor;
} StagePart;

/* Creates and configures. */
bool stage_part_init (StagePart *part, const StageAlgorithm *algorithm, StageFormat format,
    const void *settings, GError **error);
void stage_part_clear (StagePart *part);
void stage_part_configure (const StagePart *part, const void *settings);
void stage_part_reset (const StagePart *part);
void stage_part_skip (const StagePart *part);
size_t stage_part_latency_frames (const StagePart *part);

/* The free() of an algorithm whose state is one block. */
void stage_processor_free (StageProcessor *processor);

static inline void
stage_part_process (const StagePart *part, const float *const *in, float *const *out, size_t frames)
{
  part->algorithm->process (part->processor, in, out, frames);
}

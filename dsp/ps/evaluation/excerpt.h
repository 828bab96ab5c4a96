/* A stretch of stereo music, analysed once, on which generators are tried. */
#pragma once

#include "dsp/ps/generator.h"

typedef struct {
  StagePsBands bands;
  size_t samples, frames;
  float *downmix;
  StagePsMono *mono; /* each array of images has `frames` items too */
  StagePsParameters *truth;
} StagePsExcerpt;

/* From interleaved stereo. */
StagePsExcerpt *stage_ps_excerpt_new (const float *stereo, size_t samples, unsigned rate_hz);
void stage_ps_excerpt_free (StagePsExcerpt *excerpt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC (StagePsExcerpt, stage_ps_excerpt_free)

/* Resets the generator and runs it as the decoder would, with silence after the end. */
void stage_ps_excerpt_generate (
    const StagePsExcerpt *excerpt, StagePsGenerator *generator, StagePsParameters *images);

/* The images of interleaved stereo that is as long as the excerpt. */
void stage_ps_excerpt_measure (
    const StagePsExcerpt *excerpt, const float *stereo, StagePsParameters *images);

/* Decodes the downmix with these images, and measures the images of the result in their place.
 * `maker` is the generator that made them, or NULL. */
bool stage_ps_excerpt_render (const StagePsExcerpt *excerpt, const StagePsSettings *settings,
    const StagePsGenerator *maker, StagePsParameters *images, GError **error);

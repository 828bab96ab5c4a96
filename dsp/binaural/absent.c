/* The algorithm in a build without libmysofa. */
#include "dsp/binaural/binaural.h"
#include "dsp/error.h"

bool
stage_binaural_available (void)
{
  return false;
}

size_t
stage_binaural_latency_frames (unsigned rate_hz)
{
  return 0;
}

static StageProcessor *
refuse (const StageFormat *format, const void *settings, GError **error)
{
  g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
      "rendering for headphones needs libmysofa, and Soundstage was built without it");
  return NULL;
}

const StageAlgorithm stage_binaural_algorithm = {
  .settings = &stage_binaural_table,
  .create = refuse,
};

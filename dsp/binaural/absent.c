/* The algorithm in a build without libmysofa. */
#include "dsp/binaural/binaural.h"
#include "dsp/error.h"

bool
stage_binaural_available (void)
{
  return false;
}

static StageProcessor *
refuse (const StageFormat *format, const void *settings, GError **error)
{
  g_set_error (error, STAGE_ERROR, STAGE_ERROR_SETTINGS,
      "rendering for headphones needs libmysofa, and Soundstage was built without it");
  return NULL;
}

const StageAlgorithm stage_binaural_algorithm = {
  .settings_size = sizeof (StageBinauralSettings),
  .defaults = &stage_binaural_defaults,
  .create = refuse,
};

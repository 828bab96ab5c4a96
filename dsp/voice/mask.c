#include "dsp/voice/mask.h"

#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/voice/features.h"
#include "dsp/voice/network.h"

struct StageVoiceMask {
  StageVoiceNetwork *network;
  StageVoiceCells *cells;
  StageVoiceFeatures *features;
  size_t bins;
  const float *cell_shares; /* NULL until the first step */
  float *shares;
};

StageVoiceMask *
stage_voice_mask_new (
    const char *model_path, unsigned rate_hz, StageFraming framing, GError **error)
{
  StageVoiceNetwork *network = stage_voice_network_new (model_path, error);
  if (!network)
    return NULL;

  StageVoiceMask *mask = STAGE_NEW (StageVoiceMask, 1);
  mask->network = network;
  mask->cells = stage_voice_cells_new (rate_hz, framing.size);
  mask->features = stage_voice_features_new (mask->cells, rate_hz, framing);
  mask->bins = stage_fft_padded_bins (framing.size);
  mask->shares = STAGE_NEW (float, mask->bins + STAGE_VOICE_SPREAD_MARGIN);
  return mask;
}

void
stage_voice_mask_free (StageVoiceMask *mask)
{
  if (!mask)
    return;
  stage_voice_network_free (mask->network);
  stage_voice_features_free (mask->features);
  stage_voice_cells_free (mask->cells);
  stage_free (mask->shares);
  stage_free (mask);
}

void
stage_voice_mask_reset (StageVoiceMask *mask)
{
  stage_voice_network_reset (mask->network);
  stage_voice_features_reset (mask->features);
  mask->cell_shares = NULL;
  memset (mask->shares, 0, mask->bins * sizeof (float));
}

const float *
stage_voice_mask_run (StageVoiceMask *mask, const StageSpectrum *spectra)
{
  const float *patches = stage_voice_features_run (mask->features, spectra);

  if (patches) {
    mask->cell_shares = stage_voice_network_step (mask->network, patches);
    stage_voice_cells_spread (mask->cells, mask->shares, mask->cell_shares);
  }
  return mask->shares;
}

const float *
stage_voice_mask_cells (const StageVoiceMask *mask)
{
  static const float none[STAGE_VOICE_CELLS];

  return mask->cell_shares ? mask->cell_shares : none;
}

#include "dsp/voice/mask.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

#include "dsp/blocks/memory.h"
#include "dsp/processor.h"
#include "dsp/voice/features.h"
#include "dsp/voice/kernels.h"
#include "dsp/voice/network.h"

/* Of the speech's lean, from step to step: about a syllable. */
#define LEAN_KEPT 0.8f
/* Music in its cells makes a centred voice seem to lean up to the first. */
#define LEAN_FROM 0.08f
#define LEAN_WHOLLY 0.16f

struct StageVoiceMask {
  StageVoiceNetwork *network;
  StageVoiceCells *cells;
  StageVoiceFeatures *features;
  StageVoiceCellShares cell_shares;
  StageVoiceLean lean;
  float **bin_shares;
  bool is_spread[STAGE_VOICE_KINDS];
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
  mask->features = stage_voice_features_new (
      mask->cells, rate_hz, framing, stage_voice_network_features (network));
  mask->bin_shares = stage_planes_new (
      STAGE_VOICE_KINDS, stage_fft_padded_bins (framing.size) + STAGE_VOICE_BIN_MARGIN);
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
  stage_free (mask->bin_shares);
  stage_free (mask);
}

static void
forget_shares (StageVoiceMask *mask)
{
  memset (&mask->cell_shares, 0, sizeof mask->cell_shares);
  memset (mask->is_spread, 0, sizeof mask->is_spread);
}

void
stage_voice_mask_reset (StageVoiceMask *mask)
{
  stage_voice_network_reset (mask->network);
  stage_voice_features_reset (mask->features);
  mask->lean = (StageVoiceLean){ 0 };
  forget_shares (mask);
}

static float
follow_lean (StageVoiceMask *mask)
{
  StageVoiceLean now = STAGE_KERNELS (stage_voice_kernels)
                           ->lean (stage_voice_features_powers (mask->features),
                               mask->cell_shares.of[STAGE_VOICE_SPEECH]);

  mask->lean.mid = LEAN_KEPT * mask->lean.mid + now.mid;
  mask->lean.cross = LEAN_KEPT * mask->lean.cross + now.cross;
  if (!(fabsf (mask->lean.cross) > LEAN_FROM * mask->lean.mid))
    return 0;

  float lean = CLAMP (mask->lean.cross / mask->lean.mid, -1, 1);
  return lean * MIN ((fabsf (lean) - LEAN_FROM) / (LEAN_WHOLLY - LEAN_FROM), 1);
}

void
stage_voice_mask_run (StageVoiceMask *mask, const StageSpectrum *spectra)
{
  const float *patches = stage_voice_features_run (mask->features, spectra);

  if (patches) {
    stage_voice_network_step (mask->network, patches, &mask->cell_shares);
    mask->cell_shares.lean = follow_lean (mask);
    memset (mask->is_spread, 0, sizeof mask->is_spread);
  } else if (stage_voice_features_silence_s (mask->features) > STAGE_PROGRAMME_GAP_S) {
    stage_voice_mask_reset (mask);
  } else if (stage_voice_features_silence_s (mask->features) > 0) {
    forget_shares (mask);
  }
}

const float *
stage_voice_mask_bins (StageVoiceMask *mask, StageVoiceKind kind)
{
  if (!mask->is_spread[kind])
    stage_voice_cells_spread (mask->cells, mask->bin_shares[kind], mask->cell_shares.of[kind]);
  mask->is_spread[kind] = true;
  return mask->bin_shares[kind];
}

const StageVoiceCellShares *
stage_voice_mask_cells (const StageVoiceMask *mask)
{
  return &mask->cell_shares;
}

const StageVoiceCellPowers *
stage_voice_mask_powers (const StageVoiceMask *mask)
{
  return stage_voice_features_powers (mask->features);
}

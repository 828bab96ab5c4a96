#include "dsp/voice/tap.h"

#include "dsp/blocks/memory.h"

struct StageVoiceTap {
  StageVoiceMask *mask;

  /* With a stage. */
  const StageVoiceState *stage;
  bool has_its_spectra;
  StageVoiceCells *cells;
  float **shares;
};

StageVoiceTap *
stage_voice_tap_new (
    const StageVoice *stage, unsigned rate_hz, StageFraming framing, GError **error)
{
  StageVoiceTap *tap = STAGE_NEW (StageVoiceTap, 1);

  if (!stage) {
    tap->mask = stage_voice_mask_new (NULL, rate_hz, framing, error);
    if (!tap->mask)
      g_clear_pointer (&tap, stage_free);
    return tap;
  }
  tap->stage = stage_voice_state (stage);
  tap->mask = tap->stage->mask;
  tap->has_its_spectra = framing.size == tap->stage->window_frames && framing.inputs == 2;
  tap->cells = stage_voice_cells_new (rate_hz, framing.size);
  tap->shares = stage_planes_new (
      STAGE_VOICE_KINDS, stage_fft_padded_bins (framing.size) + STAGE_VOICE_BIN_MARGIN);
  return tap;
}

void
stage_voice_tap_free (StageVoiceTap *tap)
{
  if (!tap)
    return;
  if (tap->stage)
    stage_voice_cells_free (tap->cells);
  else
    stage_voice_mask_free (tap->mask);
  stage_free (tap->shares);
  stage_free (tap);
}

/* A stage that nobody else needs saves its own transform. */
static bool
drives_mask (const StageVoiceTap *tap)
{
  return !tap->stage || (tap->has_its_spectra && !tap->stage->listens);
}

void
stage_voice_tap_reset (StageVoiceTap *tap)
{
  if (drives_mask (tap))
    stage_voice_mask_reset (tap->mask);
}

void
stage_voice_tap_run (StageVoiceTap *tap, const StageSpectrum *spectra)
{
  if (drives_mask (tap))
    stage_voice_mask_run (tap->mask, spectra);
}

const float *
stage_voice_tap_bins (StageVoiceTap *tap, StageVoiceKind kind)
{
  if (drives_mask (tap))
    return stage_voice_mask_bins (tap->mask, kind);
  stage_voice_cells_spread (tap->cells, tap->shares[kind], tap->stage->side_shares.of[kind]);
  return tap->shares[kind];
}

const StageVoiceCellShares *
stage_voice_tap_cells (const StageVoiceTap *tap)
{
  return drives_mask (tap) ? stage_voice_mask_cells (tap->mask) : &tap->stage->side_shares;
}

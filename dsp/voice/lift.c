/* The output is the delayed input plus a multiple of the voice, so whatever the mask leaves alone
 * never passes through a transform. */
#include "dsp/voice/lift.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/blocks/history.h"
#include "dsp/blocks/memory.h"
#include "dsp/blocks/stft.h"
#include "dsp/kernels/basic.h"
#include "dsp/kernels/limit.h"
#include "dsp/voice/kernels.h"
#include "dsp/voice/mask.h"

/* A centre whose peaks stay 50 dB under the front pair's, or at the level of dither, is silent. */
#define SILENT_CENTER_RATIO 3e-3f
#define DITHER_PEAK 1e-4f
/* After so long without it, the front pair takes over. The centre takes back over within a chunk.
 */
#define CENTER_HOLD_S 2.0

enum {
  OVERLAP = 4
};

typedef struct {
  StageProcessor processor;
  const StageBasicKernels *basic;
  const StageVoiceKernels *kernels;
  unsigned rate_hz, channels;
  int center, pair[2]; /* channels, or -1 */
  StageFraming framing;
  StageHistory *delays;
  StageVoiceMask *mask;
  StageStft *stft;

  StageSmoother added; /* the gain less 1 */
  StageSmoother awake; /* fades the analysis in, when a gain is set in the midst of a sound */

  /* Where there is both a centre and a pair. */
  StageSmoother center_share;
  StageHistory center_shares;
  size_t chunk_filled, hold_frames;
  float center_peak, pair_peak;
} Lift;

static void
find_voice (void *data, const StageSpectrum *in, const StageSpectrum *out)
{
  Lift *lift = data;
  const float *shares = stage_voice_mask_run (lift->mask, in);
  const StageSpectrum *last = &in[lift->framing.inputs - 1];
  size_t bins = stage_fft_padded_bins (lift->framing.size);

  lift->basic->mix (out->re, in->re, 0.5f, last->re, 0.5f, bins);
  lift->basic->mix (out->im, in->im, 0.5f, last->im, 0.5f, bins);
  lift->kernels->weigh (*out, *out, shares, 0, 1, bins);
}

static void
lift_free (StageProcessor *processor)
{
  Lift *lift = (Lift *) processor;

  for (unsigned c = 0; c < lift->channels; c++)
    stage_history_clear (&lift->delays[c]);
  stage_free (lift->delays);
  stage_history_clear (&lift->center_shares);
  stage_voice_mask_free (lift->mask);
  stage_stft_free (lift->stft);
  stage_free (lift);
}

/* Where positions tell nothing, the first channels are taken for the front. */
static void
find_fronts (Lift *lift, StageLayout layout)
{
  bool has_pair = (layout.mask & STAGE_FRONT_PAIR) == STAGE_FRONT_PAIR;

  lift->center = layout.channels == 1 ? 0 : stage_layout_channel (layout, STAGE_FRONT_CENTER);
  for (int side = 0; side < 2; side++)
    lift->pair[side] = has_pair || lift->center < 0 ? side : -1;
}

static StageProcessor *
lift_create (const StageFormat *format, const void *settings, GError **error)
{
  size_t size = stage_fft_fast_size (STAGE_VOICE_LIFT_WINDOW_S * format->rate_hz);
  Lift *lift = STAGE_NEW (Lift, 1);

  find_fronts (lift, format->in);
  lift->framing = (StageFraming){ size, size / OVERLAP, lift->pair[0] < 0 ? 1 : 2, 1 };
  lift->mask = stage_voice_mask_new (NULL, format->rate_hz, lift->framing, error);
  if (!lift->mask) {
    stage_free (lift);
    return NULL;
  }
  lift->processor.latency_frames = size;
  lift->basic = STAGE_KERNELS (stage_basic_kernels);
  lift->kernels = STAGE_KERNELS (stage_voice_kernels);
  lift->rate_hz = format->rate_hz;
  lift->channels = format->in.channels;
  lift->stft = stage_stft_new (lift->framing, find_voice, lift);
  lift->delays = STAGE_NEW (StageHistory, lift->channels);
  for (unsigned c = 0; c < lift->channels; c++)
    stage_history_init (&lift->delays[c], size);
  stage_history_init (&lift->center_shares, size);
  stage_smoother_init (&lift->added, format->rate_hz);
  stage_smoother_init (&lift->awake, format->rate_hz);
  stage_smoother_init (&lift->center_share, format->rate_hz);
  return &lift->processor;
}

static void
start_listening (Lift *lift)
{
  stage_stft_reset (lift->stft);
  stage_voice_mask_reset (lift->mask);
  stage_history_reset (&lift->center_shares);
  stage_smoother_set (&lift->center_share, 0);
  stage_smoother_snap (&lift->center_share);
  lift->chunk_filled = lift->hold_frames = 0;
  lift->center_peak = lift->pair_peak = 0;
  stage_smoother_set (&lift->awake, 0);
  stage_smoother_snap (&lift->awake);
  stage_smoother_set (&lift->awake, 1);
}

static void
lift_configure (StageProcessor *processor, const void *data)
{
  Lift *lift = (Lift *) processor;
  const StageVoiceLiftSettings *settings = data;
  float added = (float) (pow (10, settings->gain_db / 20) - 1);

  if (added != 0 && stage_glide_rests_at (&lift->added, 0))
    start_listening (lift);
  stage_smoother_set (&lift->added, added);
  processor->wants_bypass = added == 0;
}

static void
lift_reset (StageProcessor *processor)
{
  Lift *lift = (Lift *) processor;

  for (unsigned c = 0; c < lift->channels; c++)
    stage_history_reset (&lift->delays[c]);
  start_listening (lift);
  stage_smoother_snap (&lift->awake);
  stage_smoother_snap (&lift->added);
}

static void
watch_center (Lift *lift, const float *const *in, size_t frames)
{
  const StageLimitKernels *limit = STAGE_KERNELS (stage_limit_kernels);

  lift->center_peak = MAX (lift->center_peak, limit->peak (in[lift->center], frames));
  for (int side = 0; side < 2; side++)
    lift->pair_peak = MAX (lift->pair_peak, limit->peak (in[lift->pair[side]], frames));
  lift->chunk_filled += frames;
  if (lift->chunk_filled < STAGE_CHUNK_FRAMES)
    return;

  if (lift->center_peak > MAX (SILENT_CENTER_RATIO * lift->pair_peak, DITHER_PEAK))
    lift->hold_frames = (size_t) (CENTER_HOLD_S * lift->rate_hz);
  else
    lift->hold_frames -= MIN (lift->hold_frames, STAGE_CHUNK_FRAMES);

  float share = lift->hold_frames > 0 ? 1 : 0;
  if (share != lift->center_share.target)
    stage_smoother_glide (&lift->center_share, share, STAGE_CHUNK_FRAMES);
  lift->chunk_filled = 0;
  lift->center_peak = lift->pair_peak = 0;
}

/* Writes `voice`, times what is to be added of it. This overwrites `fronts`. */
static void
listen (Lift *lift, float *const *fronts, float *voice, size_t frames)
{
  stage_glide_scale (&lift->awake, fronts, lift->framing.inputs, frames);
  stage_stft_process (lift->stft, (const float *const *) fronts, &voice, frames);
  stage_glide_scale (&lift->added, &voice, 1, frames);
}

/* The mask hears the centre as two equal channels. The voice goes back to where it came from. */
static void
lift_center_or_pair (
    Lift *lift, const float *const *in, float *const *fronts, float *const *out, size_t frames)
{
  const float *center[] = { in[lift->center], in[lift->center] };
  float *shares = stage_history_extend (&lift->center_shares, frames);
  float voice[STAGE_CHUNK_FRAMES], centered[STAGE_CHUNK_FRAMES];
  StageSmoother share = lift->center_share;

  stage_smoother_fill (&share, shares, frames);
  stage_glide_fade (&lift->center_share, fronts, center, 2, frames);
  watch_center (lift, in, frames);
  listen (lift, fronts, voice, frames);

  lift->basic->multiply (centered, voice, shares - lift->framing.size, frames);
  lift->basic->mix (voice, voice, 1, centered, -1, frames);
  stage_add_signal (out[lift->center], centered, frames);
  for (int side = 0; side < 2; side++)
    stage_add_signal (out[lift->pair[side]], voice, frames);
}

static void
lift_process (StageProcessor *processor, const float *const *in, float *const *out, size_t frames)
{
  Lift *lift = (Lift *) processor;

  for (unsigned c = 0; c < lift->channels; c++)
    memcpy (out[c], stage_history_push (&lift->delays[c], in[c], frames) - lift->framing.size,
        frames * sizeof (float));
  if (stage_glide_rests_at (&lift->added, 0))
    return;

  float copies[2][STAGE_CHUNK_FRAMES], voice[STAGE_CHUNK_FRAMES];
  float *fronts[] = { copies[0], copies[1] };
  const int *channels = lift->pair[0] < 0 ? &lift->center : lift->pair;
  unsigned count = lift->pair[0] < 0 ? 1 : 2;

  for (unsigned i = 0; i < count; i++)
    memcpy (fronts[i], in[channels[i]], frames * sizeof (float));
  if (lift->center >= 0 && lift->pair[0] >= 0) {
    lift_center_or_pair (lift, in, fronts, out, frames);
    return;
  }
  listen (lift, fronts, voice, frames);
  for (unsigned i = 0; i < count; i++)
    stage_add_signal (out[channels[i]], voice, frames);
}

const StageAlgorithm stage_voice_lift_algorithm = {
  .settings_size = sizeof (StageVoiceLiftSettings),
  .defaults = &(const StageVoiceLiftSettings){ 0 },
  .create = lift_create,
  .configure = lift_configure,
  .reset = lift_reset,
  .process = lift_process,
  .free = lift_free,
};

#include "dsp/enhance/bass.h"

#include <math.h>
#include <string.h>

#include "dsp/blocks/glide.h"
#include "dsp/processor.h"

/* Lower cutoffs would do nothing audible, and ring for seconds. */
#define LOWEST_CUTOFF_HZ 10.0

static void
half_design (StageCrossoverHalf *half, StageBiquadShape shape, double cutoff_hz, double rate_hz)
{
  stage_biquad_design (&half->sections[0], shape, cutoff_hz, STAGE_BUTTERWORTH_Q, rate_hz);
  half->sections[1].unrolled = half->sections[0].unrolled;
}

static void
half_reset (StageCrossoverHalf *half)
{
  stage_biquad_reset (&half->sections[0]);
  stage_biquad_reset (&half->sections[1]);
}

static void
half_process (StageCrossoverHalf *half, const float *in, float *out, size_t frames)
{
  stage_biquad_process (&half->sections[0], in, out, frames);
  stage_biquad_process (&half->sections[1], out, out, frames);
}

static void
tune (StageBassMono *bass, float octaves)
{
  double cutoff_hz = exp2f (octaves);

  half_design (&bass->bass_low, STAGE_LOW_PASS, cutoff_hz, bass->rate_hz);
  half_design (&bass->mid_high, STAGE_HIGH_PASS, cutoff_hz, bass->rate_hz);
  half_design (&bass->side_high, STAGE_HIGH_PASS, cutoff_hz, bass->rate_hz);
}

static void
restart_filters (StageBassMono *bass)
{
  stage_smoother_snap (&bass->octaves);
  tune (bass, bass->octaves.target);
  half_reset (&bass->bass_low);
  half_reset (&bass->mid_high);
  half_reset (&bass->side_high);
}

static bool
is_off (const StageBassMono *bass)
{
  return stage_glide_rests_at (&bass->share, 0);
}

void
stage_bass_mono_init (StageBassMono *bass, double rate_hz)
{
  bass->rate_hz = rate_hz;
  stage_smoother_init (&bass->share, rate_hz);
  stage_smoother_init (&bass->octaves, rate_hz);
}

void
stage_bass_mono_set (StageBassMono *bass, double cutoff_hz)
{
  if (cutoff_hz > 0) {
    stage_smoother_set (&bass->octaves, (float) log2 (MAX (cutoff_hz, LOWEST_CUTOFF_HZ)));
    if (is_off (bass))
      restart_filters (bass);
  }
  stage_smoother_set (&bass->share, cutoff_hz > 0);
}

void
stage_bass_mono_reset (StageBassMono *bass)
{
  stage_smoother_snap (&bass->share);
  restart_filters (bass);
}

static void
cross_over (StageBassMono *bass, const float *source, float *mid, float *side, size_t frames)
{
  float low[STAGE_CHUNK_FRAMES];

  half_process (&bass->bass_low, source, low, frames);
  half_process (&bass->mid_high, mid, mid, frames);
  half_process (&bass->side_high, side, side, frames);
  stage_add_signal (mid, low, frames);
}

/* One block while a setting moves. */
static void
glide (StageBassMono *bass, const float *source, float *mid, float *side)
{
  float old_mid[STAGE_BLOCK_FRAMES], old_side[STAGE_BLOCK_FRAMES];

  if (stage_smoother_moving (&bass->octaves))
    tune (bass, stage_smoother_advance (&bass->octaves, STAGE_BLOCK_FRAMES));
  memcpy (old_mid, mid, sizeof old_mid);
  memcpy (old_side, side, sizeof old_side);
  cross_over (bass, source, mid, side, STAGE_BLOCK_FRAMES);
  for (size_t i = 0; i < STAGE_BLOCK_FRAMES; i++) {
    float share = stage_smoother_advance (&bass->share, 1);
    mid[i] = share * mid[i] + (1 - share) * old_mid[i];
    side[i] = share * side[i] + (1 - share) * old_side[i];
  }
}

void
stage_bass_mono_process (
    StageBassMono *bass, const float *source, float *mid, float *side, size_t frames)
{
  for (size_t at = 0; at < frames && !is_off (bass); at += STAGE_BLOCK_FRAMES) {
    if (!stage_smoother_moving (&bass->share) && !stage_smoother_moving (&bass->octaves)) {
      cross_over (bass, source + at, mid + at, side + at, frames - at);
      return;
    }
    glide (bass, source + at, mid + at, side + at);
  }
}
